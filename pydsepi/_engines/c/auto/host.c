/* The other side of guest.h. Every block that AUTO takes is on a list, and is released when our
   call ends, however it ends: AUTO's `stepbv` frees only some of its own. */
#include "host.h"

typedef struct Block {
    struct Block *before, *after;
    size_t size, padding;
} Block;

static Block blocks = {&blocks, &blocks};
jmp_buf guest_exit;
int guest_forget;
EXPORT volatile int cancelled;

void guest_leave(void) { longjmp(guest_exit, 1); }

void *guest_malloc(size_t size)
{
    Block *block = malloc(sizeof(Block) + size);
    if (!block) guest_leave();
    *block = (Block){&blocks, blocks.after, size};
    blocks.after->before = block;
    blocks.after = block;
    return block + 1;
}

void guest_free(void *memory)
{
    if (!memory) return;
    Block *block = (Block *)memory - 1;
    block->before->after = block->after;
    block->after->before = block->before;
    free(block);
}

void *guest_realloc(void *old, size_t size)
{
    void *memory = guest_malloc(size);
    size_t before = old ? ((Block *)old - 1)->size : 0;
    if (old) memcpy(memory, old, before < size ? before : size);
    guest_free(old);
    return memory;
}

void guest_release(void)
{
    while (blocks.after != &blocks) guest_free(blocks.after + 1);
    guest_forget = 1;
}

/* AUTO links against a model by these names. We pass it function pointers instead. */
#define UNUSED(name) int name(void) { guest_leave(); }
UNUSED(func) UNUSED(stpnt) UNUSED(bcnd) UNUSED(icnd) UNUSED(fopt)
int pvls(void) { return 0; }
