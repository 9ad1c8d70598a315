#pragma once

#include <stdbool.h>

void serial_init(void);
bool serial_has_input(void);
/* Only after serial_has_input(). */
char serial_read(void);
void serial_write(char c);
