/* Start-up and semihosting for any Cortex-M, and for RV32. There is no heap. */

#include "board.h"

enum operation { OPEN = 0x01, CLOSE = 0x02, PRINT = 0x04, READ = 0x06, ARGUMENTS = 0x15, EXIT = 0x20 };

/* From board.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_end[], stack_top[];

int main(void);

static char arguments[2048];
static char *next_argument = arguments;
static intptr_t document = -1;

static intptr_t ask_host(enum operation operation, const void *block) {
#ifdef __riscv
    register intptr_t a0 __asm__("a0") = operation;
    register const void *a1 __asm__("a1") = block;
    __asm__ volatile(".balign 16; .option push; .option norvc; slli x0, x0, 31; ebreak; srai x0, x0, 7; .option pop"
                     : "+r"(a0) : "r"(a1) : "memory");
    return a0;
#else
    register intptr_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = block;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
#endif
}

static void stop(const char *why, int status) {
    const uintptr_t application_exit = 0x20026;
    board_print(why);
    ask_host(EXIT, (uintptr_t[]){application_exit, (uintptr_t)status});
}

/* Ends the next word of the command line with a zero, and gives its length. */
static size_t cut_argument(void) {
    size_t len = 0;
    while (next_argument[len] != '\0' && next_argument[len] != ' ') len++;
    next_argument += len;
    if (*next_argument == ' ') *next_argument++ = '\0';
    return len;
}

const char *board_next_document(void) {
    const uintptr_t read_binary = 1;
    const char *name = next_argument;
    size_t len = cut_argument();
    if (document != -1) ask_host(CLOSE, &document);
    if (len == 0) return NULL;
    document = ask_host(OPEN, (uintptr_t[]){(uintptr_t)name, read_binary, len});
    if (document == -1) stop("cannot open a document\n", 2);
    return name;
}

size_t board_receive(void *chunk, size_t capacity) {
    uintptr_t block[] = {(uintptr_t)document, (uintptr_t)chunk, capacity};
    return capacity - (size_t)ask_host(READ, block);
}

void board_print(const char *text) { ask_host(PRINT, text); }

void reset(void) {
#ifdef __ARM_FP
    *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* CPACR: turns the floating-point unit on. */
    __asm__ volatile("dsb; isb");
#endif
    for (volatile uint32_t *word = data_start; word < bss_end; word++)
        *word = word < data_end ? data_image[word - data_start] : 0;
    if (ask_host(ARGUMENTS, (uintptr_t[]){(uintptr_t)arguments, sizeof arguments}) != 0)
        stop("the command line is too long\n", 2);
    cut_argument(); /* The firmware's own name. */
    stop("", main());
}

__attribute__((aligned(4))) void fault(void) { stop("hard fault\n", 99); }

#ifdef __riscv
__asm__(".pushsection .vectors, \"ax\"; .option arch, +zicsr;"
        "la sp, stack_top; la t0, fault; csrw mtvec, t0; j reset; .popsection");
#else
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
#endif
