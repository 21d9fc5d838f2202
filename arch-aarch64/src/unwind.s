// What a debugger needs in order to walk through a stub's frame. More than one block of assembly includes this.

.ifndef .Lhas_unwind_macros
.set .Lhas_unwind_macros, 1

    .cfi_sections .debug_frame

// Both stub frames have x22 to x30 at their top.
.macro FRAME_IS_MADE size
    .cfi_def_cfa sp, \size
    .irp n, 22, 23, 24, 25, 26, 27, 28, 29, 30
    .cfi_offset \n, -8 * (31 - \n)
    .endr
.endm

.macro FRAME_IS_GONE
    .cfi_def_cfa sp, 0
    .irp n, 22, 23, 24, 25, 26, 27, 28, 29, 30
    .cfi_restore \n
    .endr
.endm

// A frame of this size has x29 and x30 at its bottom, and x29 points there.
.macro FRAME_HAS_RECORD size
    .cfi_def_cfa x29, \size
    .cfi_offset x29, -\size
    .cfi_offset x30, 8 - \size
.endm

.endif
