// A stand-in for librtlsdr, with the real one's return codes and messages. It works from the folder in STAND_IN:
//   devices      one line a receiver: serial number, tuner type, product
//   samples.cu8  played in a loop, in real time
//   fault        the name of the present fault, if any
//   calls        every setting is appended here
#include <rtl-sdr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

struct rtlsdr_dev {
  int tuner, ppm;
  volatile int manual_gain, was_reset, reading;
  volatile uint32_t rate;
};

static FILE *file(const char *name, const char *mode) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", getenv("STAND_IN"), name);
  return fopen(path, mode);
}

static int fault(const char *name) {
  char text[32] = "";
  FILE *f = file("fault", "r");
  if (!f) return 0;
  int found = fscanf(f, "%31s", text) == 1 && !strcmp(text, name);
  fclose(f);
  return found;
}

// Each setting takes a while, as a control transfer does.
static int note(const char *name, long value) {
  usleep(5000);
  FILE *f = file("calls", "a");
  if (f) fprintf(f, "%s %ld\n", name, value), fclose(f);
  return 0;
}

static int describe(uint32_t index, char *serial, int *tuner, char *product) {
  FILE *f = fault("unplugged") ? NULL : file("devices", "r");
  int found = f != NULL;
  for (uint32_t i = 0; found && i <= index; i++) found = fscanf(f, "%99s %d %99[^\n]", serial, tuner, product) == 3;
  if (f) fclose(f);
  return found;
}

uint32_t rtlsdr_get_device_count(void) {
  char serial[100], product[100];
  int tuner;
  uint32_t count = 0;
  while (describe(count, serial, &tuner, product)) count++;
  return count;
}

const char *rtlsdr_get_device_name(uint32_t index) { return "Stand-in"; }

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
  int tuner;
  if (fault("permission")) return -3;
  strcpy(maker, "Realtek");
  return describe(index, serial, &tuner, product) ? 0 : -2;
}

int rtlsdr_open(rtlsdr_dev_t **dev, uint32_t index) {
  char serial[100], product[100];
  int tuner;
  if (!describe(index, serial, &tuner, product)) return -1;
  if (fault("permission")) return -3;
  if (fault("busy")) return -6;
  if (fault("no-detach")) return 0;
  if (!strcmp(product, "Blog V4") && !fault("old-library")) fputs("RTL-SDR Blog V4 Detected\n", stderr);
  *dev = calloc(1, sizeof **dev);
  (*dev)->tuner = tuner;
  note("process", getpid());
  return note("open", index);
}

int rtlsdr_close(rtlsdr_dev_t *dev) { return note("close", 0); }
enum rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t *dev) { return dev->tuner; }

int rtlsdr_get_tuner_gains(rtlsdr_dev_t *dev, int *gains) {
  static const int tenths[] = {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                               280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};
  if (gains) memcpy(gains, tenths, sizeof tenths);
  return sizeof tenths / sizeof *tenths;
}

int rtlsdr_set_sample_rate(rtlsdr_dev_t *dev, uint32_t rate) {
  if (rate <= 225000 || rate > 3200000 || (rate > 300000 && rate <= 900000)) return -22;
  // An R820T that has not been tuned yet says this, and means no harm.
  fputs("[R82XX] PLL not locked!\n", stderr);
  if (!fault("fixed-rate")) dev->rate = rate;
  return note("rate", rate);
}

int rtlsdr_set_center_freq(rtlsdr_dev_t *dev, uint32_t hz) {
  if (fault("pll")) fputs("[R82XX] PLL not locked!\n", stderr);
  return note("frequency", hz);
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t *dev, int ppm) {
  if (ppm == dev->ppm) return -2;
  return note("ppm", dev->ppm = ppm);
}

int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t *dev, int manual) { return note("manual", dev->manual_gain = manual); }
int rtlsdr_set_tuner_gain(rtlsdr_dev_t *dev, int tenths) { return dev->manual_gain ? note("gain", tenths) : -1; }
int rtlsdr_set_agc_mode(rtlsdr_dev_t *dev, int on) { return note("agc", on); }
int rtlsdr_set_bias_tee(rtlsdr_dev_t *dev, int on) { return note("bias", on); }
int rtlsdr_set_testmode(rtlsdr_dev_t *dev, int on) { return note("test", on); }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t *dev, int on) { return 0; }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t *dev, int on) { return 0; }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t *dev, int stage, int tenths) { return 0; }
int rtlsdr_set_xtal_freq(rtlsdr_dev_t *dev, uint32_t rtl_hz, uint32_t tuner_hz) { return 0; }
int rtlsdr_reset_buffer(rtlsdr_dev_t *dev) { return dev->was_reset = 1, 0; }
int rtlsdr_cancel_async(rtlsdr_dev_t *dev) { return dev->reading ? (dev->reading = 0) : -2; }

static double now_s(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

int rtlsdr_read_async(rtlsdr_dev_t *dev, rtlsdr_read_async_cb_t deliver, void *context, uint32_t count,
                      uint32_t bytes) {
  if (!dev->was_reset) return -1;
  if (bytes == 0 || bytes % 512) bytes = 1 << 18;
  unsigned char *buffer = malloc(bytes);
  FILE *samples = file("samples.cu8", "rb");
  double due_s = now_s();
  for (dev->reading = 1; dev->reading && !fault("unplugged");) {
    // Samples taken before the client's settings are all zeros, so that a test can tell them.
    int configured = dev->manual_gain;
    for (size_t have = 0; have < bytes;) {
      have += fread(buffer + have, 1, bytes - have, samples);
      if (have < bytes) rewind(samples);
    }
    if (!configured) memset(buffer, 0, bytes);
    due_s += bytes / 2.0 / dev->rate;
    double early_s = due_s - now_s();
    if (early_s > 0) usleep(1e6 * early_s);
    while (fault("hang")) usleep(20000);
    if (fault("crash")) abort();
    if (!fault("stall")) deliver(buffer, bytes, context);
  }
  dev->reading = 0;
  fclose(samples);
  free(buffer);
  return 0;
}
