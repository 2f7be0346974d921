# `make run` builds the firmware and runs it under QEMU. Set any of these on the command line.

BOARD = mps2-an385
EXAMPLE = xml
FEATURES = $(FEATURES.$(EXAMPLE))
SCHEMA = $(SCHEMA.$(EXAMPLE))
SCHEMA_FLAGS =
SCHEMA_NAME = schema
FORMAT = $(FORMAT.$(EXAMPLE))
DOCUMENTS = $(DOCUMENTS.$(EXAMPLE))
MAIN = main.c
TREEGATE = cargo run --quiet --manifest-path $(ROOT)/Cargo.toml --

ROOT = ../..
BUILD = $(ROOT)/target/cross
FIRMWARE = $(BUILD)/firmware.elf
LIBRARY = $(BUILD)/libtreegate.a

FEATURES.xml = xml,patterns,floats,calendar,xsi
SCHEMA.xml = ../data/readings.xsd
FORMAT.xml = TG_FORMAT_XML
DOCUMENTS.xml = ../data/readings.xml ../data/readings-bad.xml
FEATURES.json = json
SCHEMA.json = ../data/items/pump.schema.json
FORMAT.json = TG_FORMAT_JSON
DOCUMENTS.json = ../data/items/pump.json ../data/items/pump-bad.json
FEATURES.cbor = cbor
SCHEMA.cbor = ../data/items/update.cddl
FORMAT.cbor = TG_FORMAT_CBOR
DOCUMENTS.cbor = ../data/items/update.cbor ../data/items/update-bad.cbor

CPU.microbit = -mcpu=cortex-m0
TARGET.microbit = thumbv6m-none-eabi
CPU.mps2-an385 = -mcpu=cortex-m3
TARGET.mps2-an385 = thumbv7m-none-eabi
CPU.mps2-an386 = -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard
TARGET.mps2-an386 = thumbv7em-none-eabihf
CPU.mps2-an505 = -mcpu=cortex-m33 -mfpu=fpv5-sp-d16 -mfloat-abi=hard
TARGET.mps2-an505 = thumbv8m.main-none-eabihf
ORIGINS.mps2-an505 = -Wl,--defsym=flash=0x10000000,--defsym=ram=0x30000000
CPU.virt = -march=rv32imc -mabi=ilp32
TARGET.virt = riscv32imc-unknown-none-elf
ORIGINS.virt = -Wl,--defsym=flash=0x80000000,--defsym=ram=0x80040000
TARGET = $(TARGET.$(BOARD))

ifeq ($(BOARD),virt)
TOOLS = riscv64-unknown-elf-
PLATFORM = -nostdlib string.c -lgcc
QEMU = qemu-system-riscv32 -bios none -cpu rv32,a=false,f=false,d=false
else
TOOLS = arm-none-eabi-
PLATFORM = -mthumb -nostartfiles -specs=nano.specs
QEMU = qemu-system-arm
endif

# Without these features a validator is smaller, and treegate.h can reserve less for it.
LEAN = $(if $(strip $(foreach f,doctype sets identity unique structs recovery full,$(findstring $f,$(FEATURES)))),,-DTG_LEAN)

# Any variable may have changed since the last time. Cargo does the slow part only if it must.
.PHONY: charger firmware library run settings

firmware: library
	$(TREEGATE) compile $(SCHEMA) $(SCHEMA_FLAGS) --name $(SCHEMA_NAME) -o $(BUILD)/$(SCHEMA_NAME).h
	$(TOOLS)gcc $(CPU.$(BOARD)) -std=c99 -Os -Wall -Wextra -Werror -ffreestanding \
		$(ORIGINS.$(BOARD)) -T board.ld -Wl,--gc-sections,-z,noexecstack \
		-I . -I $(ROOT)/include -I $(BUILD) -DFORMAT=$(FORMAT) $(LEAN) $(CFLAGS) \
		$(MAIN) board.c $(LIBRARY) $(PLATFORM) -o $(FIRMWARE)

library:
	AR=$(TOOLS)ar $(ROOT)/packaging/library $(TARGET) "$(FEATURES)" $(LIBRARY) $(RUSTC_FLAGS)

# -icount makes the board's clock count instructions.
run: firmware
	$(QEMU) -M $(BOARD) -display none -icount shift=0 \
		-chardev stdio,id=console -semihosting-config enable=on,chardev=console \
		-kernel $(FIRMWARE) -append "$(DOCUMENTS)"

# The example of docs/monitors.md.
CHARGER = ../data/charger
charger:
	$(MAKE) run MAIN=charger.c FEATURES=json,sequences,monitors \
		SCHEMA=$(CHARGER)/messages.json SCHEMA_FLAGS=--rules=$(CHARGER)/charger.rules \
		DOCUMENTS="$(CHARGER)/session.jsonl $(CHARGER)/rebooted.jsonl"

# The example of docs/structs.md.
GATEWAY = ../data/gateway
settings:
	$(MAKE) run MAIN=settings.c FEATURES=xml,xsi,patterns,numbers,structs \
		SCHEMA=$(GATEWAY)/gateway.xsd SCHEMA_FLAGS="--root gateway --struct" SCHEMA_NAME=gateway \
		DOCUMENTS="$(GATEWAY)/gateway.xml $(GATEWAY)/gateway-bad.xml"
