# Needs Debian's gcc-avr, avr-libc and binutils-avr, and avrdude for `make flash`.
PORT ?= /dev/ttyACM0
# The bootloader's speed. A Nano with the old bootloader needs 57600.
BAUD ?= 115200
BUILD ?= build

SOURCES := main.c commands.c frame.c pulser.c serial.c play.S
FLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -Wall -Wextra

.PHONY: all flash clean
all: $(BUILD)/generator.hex

$(BUILD)/generator.elf: $(SOURCES) $(wildcard *.h) Makefile
	@command -v avr-gcc >/dev/null || { echo 'Run: sudo apt install gcc-avr avr-libc' >&2; exit 1; }
	@mkdir -p "$(BUILD)"
	avr-gcc $(FLAGS) -o "$@" $(SOURCES)
	@avr-size "$@"

$(BUILD)/generator.hex: $(BUILD)/generator.elf
	avr-objcopy -O ihex -j .text -j .data "$<" "$@"

flash: $(BUILD)/generator.hex
	@command -v avrdude >/dev/null || { echo 'Run: sudo apt install avrdude' >&2; exit 1; }
	avrdude -p atmega328p -c arduino -P "$(PORT)" -b $(BAUD) -D -U "flash:w:$<:i"

clean:
	rm -f "$(BUILD)/generator.elf" "$(BUILD)/generator.hex"
