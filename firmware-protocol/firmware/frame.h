/* Lines in and out, with their checksums. See protocol.md. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  const char *start;
  uint16_t length;
} text_t;

typedef enum { FRAME_NONE, FRAME_SOUND, FRAME_DAMAGED, FRAME_TOO_LONG } frame_t;

/* Takes the next byte. With FRAME_SOUND, `body` is valid until the next call. */
frame_t frame_take(char c, text_t *body);

#define CRC_START 0xFFFF
/* -1 unless both are upper-case hexadecimal digits. */
int16_t hex_byte(const char *digits);

void reply_begin(uint16_t sequence);
/* Takes a string in flash. */
void reply_text(const char *text);
void reply_number(uint32_t value);
void reply_hex(uint16_t value);
void reply_end(void);
