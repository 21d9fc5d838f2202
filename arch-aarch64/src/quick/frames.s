// The two stub frames, and the macros that the other files are written in.

.macro ENTRY name
    .section .text.\name, "ax"
    .global \name
    .type \name, %function
    .balign 16
\name:
    .cfi_startproc
.endm

.macro END name
    .cfi_endproc
    .size \name, . - \name
.endm

// Applies `op`, which is stp or ldp, to the registers in pairs, at ascending addresses from sp + offset.
.macro PAIRS op, offset, first, second, rest:vararg
    \op \first, \second, [sp, #\offset]
    .ifnb \rest
    PAIRS \op, (\offset + 16), \rest
    .endif
.endm

.macro REFS_AND_ARGS op
    PAIRS \op, {args_d0}, d0, d1, d2, d3, d4, d5, d6, d7
    PAIRS \op, {args_x1}, x1, x2, x3, x4, x5, x6, x7, x22, x23, x24, x25, x26, x27, x28, x29, x30
.endm

.macro EVERYTHING op
    PAIRS \op, {everything_d0}, d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15
    PAIRS \op, ({everything_d0} + 128), d16, d17, d18, d19, d20, d21, d22, d23, d24, d25, d26, d27, d28, d29, d30, d31
    PAIRS \op, {everything_x0}, x0, x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15
    PAIRS \op, ({everything_x0} + 128), x18, x22, x23, x24, x25, x26, x27, x28, x29, x30
.endm

// Marks the frame at sp with a runtime method and makes it the thread's top frame. Java code keeps no frame pointer,
// so x29 is cleared to end a native backtrace here.
.macro PUBLISH_FRAME method
    movz x29, #(\method >> 16), lsl #16
    movk x29, #(\method & 0xffff)
    str x29, [sp]
    mov x29, sp
    str x29, [x19, #{top_quick_frame}]
    mov x29, xzr
.endm

.macro SETUP_SAVE_REFS_AND_ARGS_FRAME
    sub sp, sp, #{args_size}
    REFS_AND_ARGS stp
    FRAME_IS_MADE {args_size}
    PUBLISH_FRAME {args_method}
.endm

.macro SETUP_SAVE_EVERYTHING_FRAME
    sub sp, sp, #{everything_size}
    EVERYTHING stp
    FRAME_IS_MADE {everything_size}
    PUBLISH_FRAME {everything_method}
.endm

// The thread may have been suspended, so the registers that mirror its state are reloaded.
.macro REFRESH_THREAD_REGISTERS
    ldr w20, [x19, #{is_marking}]
    ldr x21, [x19]
.endm

// Every register comes back from the frame, even those that Rust preserved: the collector may have changed them.
.macro RESTORE_SAVE_REFS_AND_ARGS_FRAME
    REFS_AND_ARGS ldp
    add sp, sp, #{args_size}
    FRAME_IS_GONE
    REFRESH_THREAD_REGISTERS
.endm
