/* Included before every file of AUTO, which was written as a program. It makes AUTO a guest in
   the interpreter: it cannot exit, print, open a file or leak. */
#ifndef PYDSEPI_GUEST_H
#define PYDSEPI_GUEST_H

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

void guest_leave(void) __attribute__((noreturn));
void *guest_malloc(size_t size);
void *guest_realloc(void *old, size_t size);
void guest_free(void *block);
/* Set when AUTO's memory has been released, so that it forgets the matrices that it kept. */
extern int guest_forget;

#undef printf
#undef fprintf
#define exit(status) guest_leave()
#define abort() guest_leave()
#define printf(...) 0
#define fprintf(...) 0
#define fflush(file) 0
#define fopen(name, mode) NULL
#define fclose(file) 0
#define malloc guest_malloc
#define realloc guest_realloc
#define free guest_free

#endif
