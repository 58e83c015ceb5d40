/* Assembler macros that open and close a global function, on any of the three CPUs. */
        .macro  entry name
        .globl  \name
        .type   \name, %function
        .p2align 4
\name:  .cfi_startproc
        .endm

        .macro  function name
        entry   \name
#if defined(__powerpc64__)
        addis   2, 12, .TOC. - \name@ha
        addi    2, 2, .TOC. - \name@l
        .localentry \name, . - \name
#endif
        .endm

        /* Only its own library can call it, so it sets up no TOC pointer. */
        .macro  hidden_function name
        .hidden \name
        entry   \name
        .endm

        .macro  end name
        .cfi_endproc
        .size   \name, . - \name
        .endm
