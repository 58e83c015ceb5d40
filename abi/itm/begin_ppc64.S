/* See begin_x86_64.S. ELFv2 ABI: the caller is in another module, so it restores its own TOC. */
        .abiversion 2
        .text
        .globl  _ITM_beginTransaction
        .type   _ITM_beginTransaction, @function
        .p2align 4
_ITM_beginTransaction:
        .cfi_startproc
        addis   2, 12, .TOC. - _ITM_beginTransaction@ha
        addi    2, 2, .TOC. - _ITM_beginTransaction@l
        .localentry _ITM_beginTransaction, . - _ITM_beginTransaction
        mflr    0
        std     0, 16(1)
        stdu    1, -48(1)
        .cfi_adjust_cfa_offset 48
        .cfi_offset lr, 16
        std     3, 32(1)
        bl      itm_registered_thread
        nop
        ld      4, 32(1)
        addi    1, 1, 48
        .cfi_adjust_cfa_offset -48
        ld      0, 16(1)
        mtlr    0
        .cfi_restore lr
        addis   7, 2, itm_begin@toc@ha
        addi    7, 7, itm_begin@toc@l
        addis   12, 2, libtm_private_checkpoint@got@ha
        ld      12, libtm_private_checkpoint@got@l(12)
        mtctr   12
        bctr
        .cfi_endproc
        .size   _ITM_beginTransaction, . - _ITM_beginTransaction

        .section .note.GNU-stack, "", @progbits
