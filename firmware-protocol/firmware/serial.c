#include "serial.h"

#include <avr/interrupt.h>
#include <stdint.h>

#define BAUD 19200
#include <util/setbaud.h>

/* 256 bytes, so the indices wrap by themselves. It outlasts the longest reply. */
static volatile char input[256];
static volatile uint8_t head, tail;

void serial_init(void) {
  UBRR0H = UBRRH_VALUE;
  UBRR0L = UBRRL_VALUE;
  /* The bootloader leaves the double-speed bit set. */
  UCSR0A = USE_2X << U2X0;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
}

/* A byte that finds no room is dropped, and its line then fails the checksum. */
ISR(USART_RX_vect) {
  char c = UDR0;
  uint8_t next = head + 1;
  if (next == tail) return;
  input[head] = c;
  head = next;
}

bool serial_has_input(void) { return head != tail; }

char serial_read(void) {
  char c = input[tail];
  tail++;
  return c;
}

void serial_write(char c) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = c;
}
