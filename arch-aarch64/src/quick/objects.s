// The preserving stubs that do the common case themselves: allocation, type checks and locks.
// Each borrows a few registers, and gives them back before it returns or calls the runtime.

.macro BORROW first, second
    stp \first, \second, [sp, #-16]!
.endm

.macro GIVE_BACK first, second
    ldp \first, \second, [sp], #16
.endm

// Takes `size` bytes from the allocation buffer, and stamps them with the class in w16. The object is left in x0.
// Uses x1 and x2.
.macro BUMP size, slow
    ldp w0, w1, [x19, #{tlab_pos}]
    add x2, x0, \size
    cmp x2, x1
    b.hi \slow
    str w2, [x19, #{tlab_pos}]
    str w16, [x0, #{class}]
.endm

// No other thread may see the object in x0 before it sees its header.
.macro RETURN_NEW_OBJECT
    dmb ishst
    mov w16, w0
    GIVE_BACK x2, x3
    GIVE_BACK x0, x1
    ret
.endm

// A class that is not ready for this has a size that no buffer holds.
ENTRY art_quick_alloc_object
    BORROW x0, x1
    BORROW x2, x3
    ldr w3, [x16, #{alloc_size}]
    BUMP x3, 1f
    RETURN_NEW_OBJECT
1:  GIVE_BACK x2, x3
    GIVE_BACK x0, x1
    CALL_PRESERVING artAllocObjectFromCode
END art_quick_alloc_object

// A negative length, taken as unsigned, is also too big. Rounding up covers the padding before wide elements.
ENTRY art_quick_alloc_array
    BORROW x0, x1
    BORROW x2, x3
    ldr w0, [x16, #{component_shift}]
    mov w3, w17
    lsl x3, x3, x0
    add x3, x3, #({array_header} + 7)
    and x3, x3, #~7
    BUMP x3, 1f
    str w17, [x0, #{length}]
    RETURN_NEW_OBJECT
1:  GIVE_BACK x2, x3
    GIVE_BACK x0, x1
    CALL_PRESERVING artAllocArrayFromCode
END art_quick_alloc_array

// Sets the Z flag if an instance of the class in x0 is an instance of the class in x1. Uses x0 to x3.
.macro IS_ASSIGNABLE
1:  cmp w0, w1
    b.eq 6f
    ldr w2, [x1, #{component_type}]
    cbz w2, 2f
    mov w1, w2                      // two arrays: the question passes to their elements
    ldr w0, [x0, #{component_type}]
    cbnz w0, 1b
    b 5f
2:  ldr w2, [x1, #{access_flags}]
    tbnz w2, #{interface_bit}, 3f
7:  ldr w0, [x0, #{super_class}]    // a class: climb
    cmp w0, w1
    b.eq 6f
    cbnz w0, 7b
    b 6f
3:  ldp w0, w2, [x0, #{interfaces}] // an interface: search, from the class's own to its ancestors'
    add x2, x0, x2, lsl #2
4:  cmp x2, x0
    b.eq 5f
    ldr w3, [x2, #-4]!
    cmp w3, w1
    b.ne 4b
    b 6f
5:  cmp w1, #0                      // a class is never null, so this clears Z
6:
.endm

.macro TYPE_TEST object, load_target:vararg
    BORROW x0, x1
    BORROW x2, x3
    ldr w0, [\object, #{class}]
    \load_target
    IS_ASSIGNABLE
    GIVE_BACK x2, x3
    GIVE_BACK x0, x1
.endm

.macro LOAD_ELEMENT_CLASS
    ldr w1, [x16, #{class}]
    ldr w1, [x1, #{component_type}]
.endm

ENTRY art_quick_instance_of
    TYPE_TEST x16, mov w1, w17
    cset w16, eq
    ret
END art_quick_instance_of

ENTRY art_quick_is_assignable
    BORROW x0, x1
    BORROW x2, x3
    mov w0, w16
    mov w1, w17
    IS_ASSIGNABLE
    GIVE_BACK x2, x3
    GIVE_BACK x0, x1
    cset w16, eq
    ret
END art_quick_is_assignable

ENTRY art_quick_check_instance_of
    TYPE_TEST x16, mov w1, w17
    b.ne 8f
    ret
8:  CALL_PRESERVING artThrowClassCastException
END art_quick_check_instance_of

ENTRY art_quick_check_array_store
    TYPE_TEST x17, LOAD_ELEMENT_CLASS
    b.ne 8f
    ret
8:  CALL_PRESERVING artThrowArrayStoreException
END art_quick_check_array_store

// Readies an update of the lock word of the object in w16: its address in x17, and this thread's id in w16. The id is
// loaded first because an exclusive store is only sure to succeed in the end if no other access follows its load.
.macro BEGIN_LOCK_UPDATE
    BORROW x0, x1
    add w17, w16, #{lock}
    ldr w16, [x19, #{thin_lock_id}]
.endm

// Undoes that, for the runtime to take over.
.macro ABANDON_LOCK_UPDATE
    GIVE_BACK x0, x1
    sub w16, w17, #{lock}
.endm

// Branches to `no` unless the lock word in w0 is a thin lock that this thread holds. Uses w1.
.macro IF_NOT_MINE no
    eor w1, w16, w0
    tst w1, #{owner_and_state}
    b.ne \no
.endm

// Points x1 at the fat lock that the lock word in w0 names. Branches to `no` unless the thread knows where that is.
.macro FIND_FAT_LOCK no
    and w1, w0, #({known_fat_locks} - 1)
    add x1, x19, x1, lsl #4
    ldr x2, [x1, #{fat_locks}]
    eor w2, w2, w0
    cbnz w2, \no
    ldr x1, [x1, #({fat_locks} + 8)]
.endm

// Even the owner uses an exclusive store, so another thread may inflate the lock at any moment.
ENTRY art_quick_lock_object
    cbz w16, 4f
    BEGIN_LOCK_UPDATE
1:  ldaxr w0, [x17]
    cbnz w0, 5f
    stxr w1, w16, [x17]
2:  cbnz w1, 1b
    GIVE_BACK x0, x1
    ret
5:  IF_NOT_MINE 6f
    add w0, w0, #{count_one}
    tbnz w0, #{state_shift}, 3f     // the count has overflowed
    stxr w1, w0, [x17]
    b 2b
6:  BORROW x2, x3
    FIND_FAT_LOCK 8f
    mov w0, #1
7:  ldaxr w2, [x1]
    cbnz w2, 9f
    stxr w2, w0, [x1]
    cbnz w2, 7b
    stp w16, wzr, [x1, #{fat_owner}]
0:  GIVE_BACK x2, x3
    GIVE_BACK x0, x1
    ret
9:  ldp w2, w3, [x1, #{fat_owner}]  // it is held: by this thread?
    eor w2, w2, w16
    cbnz w2, 8f
    add w3, w3, #1
    str w3, [x1, #{fat_count}]
    b 0b
8:  GIVE_BACK x2, x3
3:  ABANDON_LOCK_UPDATE
4:  CALL_PRESERVING artLockObjectFromCode
END art_quick_lock_object

ENTRY art_quick_unlock_object
    cbz w16, 3f
    BEGIN_LOCK_UPDATE
1:  ldxr w0, [x17]
    IF_NOT_MINE 4f
    subs w0, w0, #{count_one}
    csel w0, w0, wzr, hs            // with no count left, the lock is free
    stlxr w1, w0, [x17]
    cbnz w1, 1b
    GIVE_BACK x0, x1
    ret
4:  BORROW x2, x3
    cbz w0, 8f
    FIND_FAT_LOCK 8f
    ldp w2, w3, [x1, #{fat_owner}]
    eor w2, w2, w16
    cbnz w2, 8f
    cbnz w3, 6f
    str wzr, [x1, #{fat_owner}]
5:  ldxr w2, [x1]
    tbnz w2, #1, 7f                 // somebody may have to be woken
    stlxr w2, wzr, [x1]
    cbnz w2, 5b
0:  GIVE_BACK x2, x3
    GIVE_BACK x0, x1
    ret
6:  sub w3, w3, #1
    str w3, [x1, #{fat_count}]
    b 0b
7:  str w16, [x1, #{fat_owner}]
8:  GIVE_BACK x2, x3
    ABANDON_LOCK_UPDATE
3:  CALL_PRESERVING artUnlockObjectFromCode
END art_quick_unlock_object
