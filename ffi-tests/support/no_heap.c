/* Linked with --wrap for each of these, so that any use of the heap by the library aborts. */

#include <stdlib.h>

void __wrap_malloc(void) { abort(); }
void __wrap_calloc(void) { abort(); }
void __wrap_realloc(void) { abort(); }
void __wrap_posix_memalign(void) { abort(); }
