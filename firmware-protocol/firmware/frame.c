#include "frame.h"

#include <avr/pgmspace.h>
#include <stdlib.h>
#include <util/crc16.h>

#include "serial.h"

#define MAX_FRAME_CHARS 540
/* The "*" and four digits. */
#define TRAILER_CHARS 5

static char line[MAX_FRAME_CHARS];
static uint16_t length;
static bool in_frame, too_long;
static uint16_t line_crc, reply_crc;

static int8_t hex_digit(char c) {
  if (c >= '0' && c <= '9') return c - '0';
  return c >= 'A' && c <= 'F' ? c - 'A' + 10 : -1;
}

int16_t hex_byte(const char *digits) {
  int8_t high = hex_digit(digits[0]), low = hex_digit(digits[1]);
  return high < 0 || low < 0 ? -1 : high << 4 | low;
}

static frame_t finish(text_t *body) {
  if (too_long) return FRAME_TOO_LONG;
  if (length < TRAILER_CHARS) return FRAME_DAMAGED;
  *body = (text_t){line, length - TRAILER_CHARS};
  const char *trailer = line + body->length;
  bool sound = trailer[0] == '*' && hex_byte(trailer + 1) == (int16_t)(line_crc >> 8) &&
               hex_byte(trailer + 3) == (int16_t)(line_crc & 0xFF);
  return sound ? FRAME_SOUND : FRAME_DAMAGED;
}

frame_t frame_take(char c, text_t *body) {
  if (c == '>') {
    in_frame = true;
    too_long = false;
    length = 0;
    line_crc = CRC_START;
  } else if (!in_frame || c == '\r') {
    /* Such as ModemManager's AT commands. */
  } else if (c == '\n') {
    in_frame = false;
    return finish(body);
  } else if (length == MAX_FRAME_CHARS) {
    too_long = true;
  } else {
    /* The CRC runs five characters behind, so it covers just the body when the line ends. */
    if (length >= TRAILER_CHARS) line_crc = _crc_xmodem_update(line_crc, line[length - TRAILER_CHARS]);
    line[length++] = c;
  }
  return FRAME_NONE;
}

static void reply_char(char c) {
  reply_crc = _crc_xmodem_update(reply_crc, c);
  serial_write(c);
}

void reply_begin(uint16_t sequence) {
  serial_write('<');
  reply_crc = CRC_START;
  reply_number(sequence);
}

void reply_text(const char *text) {
  for (char c; (c = pgm_read_byte(text)); text++) reply_char(c);
}

void reply_number(uint32_t value) {
  char digits[sizeof "4294967295"];
  for (const char *c = ultoa(value, digits, 10); *c; c++) reply_char(*c);
}

void reply_hex(uint16_t value) {
  for (int8_t shift = 12; shift >= 0; shift -= 4) {
    uint8_t digit = value >> shift & 0xF;
    reply_char(digit < 10 ? '0' + digit : 'A' + digit - 10);
  }
}

void reply_end(void) {
  uint16_t crc = reply_crc;
  serial_write('*');
  reply_hex(crc);
  serial_write('\n');
}
