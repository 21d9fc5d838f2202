// From Rust into Java.
//
//   x0  the ArtMethod        x1  the argument words      x2  how many there are
//   x3  the thread           x4  the shorty              x5  the code to enter
//
// The words are copied to the stack, above a null method at which stack walks stop. Then the shorty says which of
// them also go in registers. An exception comes back as an ordinary return.

.set .Lregisters, 48    // in the stub's frame: the values for x1 to x7, then those for d0 to d7
.set .Lfloats, .Lregisters + 64
.set .Linvoke_frame, .Lfloats + 64

.macro INVOKE_STUB name, has_receiver
ENTRY \name
    stp x29, x30, [sp, #-.Linvoke_frame]!
    mov x29, sp
    FRAME_HAS_RECORD .Linvoke_frame
    stp x19, x20, [sp, #16]
    stp x21, x4, [sp, #32]
    mov x19, x3
    mov x17, x5
    mov w0, w0

    lsl x9, x2, #2
    add x9, x9, #({arguments} + 15)
    and x9, x9, #~15
    sub sp, sp, x9
    str xzr, [sp]
    add x9, sp, #{arguments}
    cbz x2, 2f
1:  sub x2, x2, #1
    ldr w10, [x1, x2, lsl #2]
    str w10, [x9, x2, lsl #2]
    cbnz x2, 1b

2:  add x11, x29, #.Lregisters
    add x12, x29, #.Lfloats
    mov x13, #0                     // how many core registers are taken
    mov x14, #0                     // how many floating-point ones
    .if \has_receiver
    mov w10, #'L'
    b 4f
    .endif
3:  ldrb w10, [x4, #1]!
    cbz w10, 7f
4:  ldr w15, [x1], #4
    cmp w10, #'J'
    mov w9, #'D'
    ccmp w10, w9, #4, ne
    b.ne 5f
    ldr w16, [x1], #4               // a wide value's second word
    orr x15, x15, x16, lsl #32
5:  cmp w10, #'F'
    ccmp w10, w9, #4, ne
    b.eq 6f
    cmp x13, #{core_arguments}
    b.eq 3b
    str x15, [x11, x13, lsl #3]
    add x13, x13, #1
    b 3b
6:  cmp x14, #{float_arguments}
    b.eq 3b
    str x15, [x12, x14, lsl #3]
    add x14, x14, #1
    b 3b

7:  ldp x1, x2, [x11]
    ldp x3, x4, [x11, #16]
    ldp x5, x6, [x11, #32]
    ldr x7, [x11, #48]
    ld1 {{v0.1d, v1.1d, v2.1d, v3.1d}}, [x12], #32
    ld1 {{v4.1d, v5.1d, v6.1d, v7.1d}}, [x12]
    REFRESH_THREAD_REGISTERS
    blr x17

    mov sp, x29
    ldp x21, x4, [sp, #32]
    ldrb w10, [x4]                  // the result's letter
    fmov x9, d0
    cmp w10, #'F'
    csel x0, x9, x0, eq
    cmp w10, #'D'
    csel x0, x9, x0, eq
    ldp x19, x20, [sp, #16]
    ldp x29, x30, [sp], #.Linvoke_frame
    ret
END \name
.endm

INVOKE_STUB art_quick_invoke_stub, 1
INVOKE_STUB art_quick_invoke_static_stub, 0
