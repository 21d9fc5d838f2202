// What handlers leave to shared code, and how that calls the runtime.

// The instruction has no recent entry in the cache. An evicted one becomes recent again, as `SiteCache::insert` would
// have it.
.Lmiss:
    orr x11, xPC, xMETHOD, lsl #32
    PROBE_EVICTED x11
    cbnz x9, 1f
    ubfx x9, xPC, #2, #{recent_bits}
    add x9, x19, x9, lsl #{entry_shift}
    ldr x12, [x9, #({recent} + {entry_site})]
    ldr x13, [x9, #({recent} + {entry_value})]
    str x11, [x9, #({recent} + {entry_site})]
    str x8, [x9, #({recent} + {entry_value})]
    EVICTED_ENTRY x12
    str x12, [x10, #({evicted} + {entry_site})]
    str x13, [x10, #({evicted} + {entry_value})]
    NEXT 0
1:  RUNTIME artNterpResolve
    NEXT 0

// The class in w11 has no IMT entry for the interface method in w8.
.Limt_miss:
    mov w3, w8
    mov w4, w11
    RUNTIME artNterpFillImt
    NEXT 0

// The fault handler comes here when there is no RAM for a callee's frame. Its probe reached for x16.
    .global nterp_grow_stack
nterp_grow_stack:
    mov x3, x16
    RUNTIME artNterpGrowStack
    NEXT 0

.Lnull_pointer:
    bl art_quick_throw_null_pointer_exception

.Ldivide_by_zero:
    bl art_quick_throw_div_zero

// The landing pad of every frame whose instruction is in a try block. The exception is in w16.
    .global nterp_landing_pad
nterp_landing_pad:
    adr xIBASE, nterp_handlers
    ldr xMETHOD, [sp]
    mov w3, w16
    RUNTIME artNterpCatch           // x0: the handler, or zero; x1: the exception
    cbz x0, 1f
    mov xPC, x0
    NEXT 0
1:  RESTORE_POINTERS
    RESTORE_REST_AND_POP
    mov w16, w1
    b art_quick_deliver_exception

// Calls the function in x9. The frame is a trampoline's, but only its callee-saved registers are filled in.
.macro CALLEE_SAVES op, last
    \op x22, x23, [sp, #{args_x22}]
    \op x24, x25, [sp, #({args_x22} + 16)]
    \op x26, x27, [sp, #({args_x22} + 32)]
    \op x28, x29, [sp, #({args_x22} + 48)]
    \last x30, [sp, #({args_x22} + 64)]
.endm

.Lcall_runtime:
    .cfi_remember_state
    FRAME_IS_GONE
    mov x0, x19
    mov x1, sp
    mov x2, xPC
    sub sp, sp, #{args_size}
    CALLEE_SAVES stp, str
    FRAME_IS_MADE {args_size}
    MOV32 x10, {args_method}
    str x10, [sp]
    mov x10, sp
    str x10, [x19, #{top_quick_frame}]
    mov x29, xzr                    // a native backtrace ends here
    blr x9
    CALLEE_SAVES ldp, ldr
    add sp, sp, #{args_size}
    FRAME_IS_GONE
    ldr w20, [x19, #{is_marking}]
    ldr x21, [x19]
    ldr w9, [x19, #{exception}]
    cbnz w9, 1f
    ret
1:  b art_quick_deliver_pending_exception
    .cfi_restore_state

// The end of all that runs with an nterp frame on top of the stack.
    OUT_OF_LINE
    .global nterp_end
nterp_end:
    .cfi_endproc
    .size nterp_handlers, nterp_end - nterp_handlers
    BACK_IN_LINE
