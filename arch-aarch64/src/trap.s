// The exception vectors. trap.rs has the layout of the frame and the contract with the handlers.

// Stores or loads v0 to v31, and x2 to x29, in the frame at \base.
.macro most_registers op, base
    .irp pair, "2,3", "4,5", "6,7", "8,9", "10,11", "12,13", "14,15"
    x_pair  \op, \base, \pair
    .endr
    .irp pair, "16,17", "18,19", "20,21", "22,23", "24,25", "26,27", "28,29"
    x_pair  \op, \base, \pair
    .endr
    .irp pair, "0,1", "2,3", "4,5", "6,7", "8,9", "10,11", "12,13", "14,15"
    v_pair  \op, \base, \pair
    .endr
    .irp pair, "16,17", "18,19", "20,21", "22,23", "24,25", "26,27", "28,29", "30,31"
    v_pair  \op, \base, \pair
    .endr
.endm

.macro x_pair op, base, first, second
    \op     x\first, x\second, [\base, #(8 * \first)]
.endm

.macro v_pair op, base, first, second
    \op     q\first, q\second, [\base, #({V} + 16 * \first)]
.endm

.macro save_and_call handler
    sub     sp, sp, #{SIZE}
    stp     x0, x1, [sp]
    adrp    x1, \handler
    add     x1, x1, :lo12:\handler
    b       .Lsave
.endm

.macro vector handler
    .balign 128
    save_and_call \handler
.endm

// A handler, or the boot, has faulted. Move to a stack that is known to be good, and show the old one as the frame's.
.macro nested_vector
    .balign 128
    b       .Lnested
.endm

.pushsection .text.burin_vectors, "ax"
.balign 2048
.global burin_vectors
.type burin_vectors, %function
burin_vectors:
    // From a thread: an exception, an IRQ, an FIQ, a system error.
    vector  burin_on_exception
    vector  burin_on_interrupt
    vector  burin_on_fatal
    vector  burin_on_fatal
    // The same four from the exception stack, then from EL0 in either width, where nothing runs.
    .balign 128
    b       .Lin_handler
    .rept 11
    nested_vector
    .endr

// A handler may touch a part of an image that is still packed. It can go on after that, so it stays on its stack.
.Lin_handler:
    msr     tpidrro_el0, x0
    mrs     x0, esr_el1
    ubfx    x0, x0, #26, #6
    cmp     x0, #{DATA_ABORT}
    b.ne    1f
    mrs     x0, far_el1
    lsr     x0, x0, #20
    cmp     x0, #({IMAGES_START} >> 20)
    b.lo    1f
    cmp     x0, #({IMAGES_END} >> 20)
    b.hs    1f
    mrs     x0, tpidrro_el0
    save_and_call burin_on_handler_abort
1:  mrs     x0, tpidrro_el0

.Lnested:
    msr     tpidrro_el0, x0
    mov     x0, sp
    msr     sp_el0, x0
    mrs     x0, tpidr_el1
    ldr     x0, [x0, #{LAST_RESORT_STACK}]
    mov     sp, x0
    mrs     x0, tpidrro_el0
    save_and_call burin_on_fatal

// Completes the frame at sp, and calls the handler in x1.
.Lsave:
    most_registers stp, sp
    mrs     x2, sp_el0
    stp     x30, x2, [sp, #(8 * 30)]
    mrs     x2, elr_el1
    mrs     x3, spsr_el1
    stp     x2, x3, [sp, #{PC}]
    mrs     x2, fpcr
    mrs     x3, fpsr
    stp     x2, x3, [sp, #{FPCR}]
    mrs     x2, tpidr_el0
    str     x2, [sp, #{THREAD_POINTER}]
    mov     x0, sp
    blr     x1
    mov     x0, sp
    add     sp, sp, #{SIZE}

// Resumes the frame at x0. Interrupts are masked, so nothing overwrites it although it lies below sp.
.global burin_resume
burin_resume:
    ldr     x2, [x0, #{THREAD_POINTER}]
    msr     tpidr_el0, x2
    ldp     x2, x3, [x0, #{FPCR}]
    msr     fpcr, x2
    msr     fpsr, x3
    ldp     x2, x3, [x0, #{PC}]
    msr     elr_el1, x2
    msr     spsr_el1, x3
    ldp     x30, x2, [x0, #(8 * 30)]
    msr     sp_el0, x2
    most_registers ldp, x0
    ldp     x0, x1, [x0]
    eret
.size burin_vectors, . - burin_vectors
.popsection

.purgem most_registers
.purgem x_pair
.purgem v_pair
.purgem save_and_call
.purgem vector
.purgem nested_vector
