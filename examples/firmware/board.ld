/* The micro:bit's memory. The other boards have more; --defsym gives it other addresses. */
MEMORY {
    FLASH (rx) : ORIGIN = DEFINED(flash) ? flash : 0, LENGTH = 256K
    RAM (rw) : ORIGIN = DEFINED(ram) ? ram : 0x20000000, LENGTH = 16K
}

ENTRY(reset)
stack_top = ORIGIN(RAM) + LENGTH(RAM);

SECTIONS {
    .vectors : { KEEP(*(.vectors)) } > FLASH
    /* Apart from the rest only so that `size -A` shows what the library costs. */
    .treegate : { *libtreegate.a:*(.text .text.* .rodata .rodata.* .srodata*) } > FLASH
    .text : { *(.text .text.* .rodata .rodata.* .srodata*) . = ALIGN(4); } > FLASH
    .data : ALIGN(4) { data_start = .; *(.data .data.* .sdata*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
    .bss : { *(.bss .bss.* .sbss*) . = ALIGN(4); bss_end = .; } > RAM
    data_image = LOADADDR(.data);
    /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}
