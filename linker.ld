/* The kernel's layout. A loader copies it to RAM as one flat piece, wherever it likes, and reset.s maps it here.
 * Each part starts on a page of its own so that it can have its own permissions. */

ENTRY(_start)

SECTIONS
{
    . = 0xffffffffc0000000;
    __kernel_start = .;

    .text : {
        KEEP(*(.text.reset))
        __reset_end = .;
        *(.text .text.*)
    }

    .rodata : ALIGN(4K) {
        __rodata_start = .;
        *(.rodata .rodata.* .data.rel.ro .data.rel.ro.* .got .got.*)
    }

    .data : ALIGN(4K) {
        __data_start = .;
        *(.data .data.*)
    }

    /* The flat file holds all of this as zeros, so nothing clears it at boot. */
    .bss : {
        *(.bss .bss.* COMMON)

        /* The stacks of the core that boots. First, one for reporting a fault in an exception handler,
         * whose own stack may be the trouble. */
        . = ALIGN(4K) + 32K;
        __last_resort_stack_top = .;

        /* This page stays unmapped. */
        __stack_guard = .;
        . += 4K;
        __exception_stack = .;
        . += 64K;
        __exception_stack_top = .;

        /* The tables that reset.s fills: three for the identity map, the kernel's root, one at level 2, and one at
         * level 3 for every 2 MiB of the kernel. */
        __identity_tables = .;
        . += 3 * 4K;
        __kernel_tables = .;
        . += 2 * 4K;
        . += (((ABSOLUTE(.) - ABSOLUTE(__kernel_start)) >> 21) + 2) * 4K;
        __kernel_end = .;
    }

    __kernel_size = ABSOLUTE(__kernel_end) - ABSOLUTE(__kernel_start);

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note .note.* .comment) }
}

ASSERT(ABSOLUTE(__reset_end) - ABSOLUTE(__kernel_start) <= 4K, "the identity map covers one page of reset code")
