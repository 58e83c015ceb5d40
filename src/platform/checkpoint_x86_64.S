/* tm_begin(self, ...) saves its caller's registers in self->checkpoint and continues in
 * libtm_begin with the same arguments. libtm_private_checkpoint does the same, but continues in
 * its fifth argument. */
#include "platform/functions.inc"

        .text

        .macro  save_checkpoint
        mov     (%rdi), %rax
        lea     8(%rsp), %r10
        mov     (%rsp), %r11
        mov     %r10, 0(%rax)
        mov     %r11, 8(%rax)
        mov     %rbx, 16(%rax)
        mov     %rbp, 24(%rax)
        mov     %r12, 32(%rax)
        mov     %r13, 40(%rax)
        mov     %r14, 48(%rax)
        mov     %r15, 56(%rax)
        .endm

        function tm_begin
        save_checkpoint
        jmp     libtm_begin
        end     tm_begin

        function libtm_private_checkpoint
        save_checkpoint
        jmp     *%r8
        end     libtm_private_checkpoint

        .hidden libtm_restore_checkpoint
        function libtm_restore_checkpoint
        mov     %esi, %eax
        mov     8(%rdi), %r11
        mov     16(%rdi), %rbx
        mov     24(%rdi), %rbp
        mov     32(%rdi), %r12
        mov     40(%rdi), %r13
        mov     48(%rdi), %r14
        mov     56(%rdi), %r15
        mov     0(%rdi), %rsp
        jmp     *%r11
        end     libtm_restore_checkpoint

        .section .note.GNU-stack, "", @progbits
