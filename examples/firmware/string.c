/* What the library needs of a C library, for a toolchain that has none. */

#include <stddef.h>

void *memmove(void *to, const void *from, size_t len) {
    unsigned char *target = to;
    const unsigned char *source = from;
    if (target < source)
        while (len-- > 0) *target++ = *source++;
    else
        while (len-- > 0) target[len] = source[len];
    return to;
}

void *memcpy(void *to, const void *from, size_t len) { return memmove(to, from, len); }

void *memset(void *to, int byte, size_t len) {
    for (unsigned char *target = to; len > 0; len--) *target++ = (unsigned char)byte;
    return to;
}

int memcmp(const void *first, const void *second, size_t len) {
    for (const unsigned char *a = first, *b = second; len > 0; a++, b++, len--)
        if (*a != *b) return *a - *b;
    return 0;
}
