/* A firmware that measures the library on the board: sizes.py builds it in place of main.c.
 *
 * With EVENTS or SYMBOLS, a document is a list of events from sizes.py. With DESCRIBE, tg_describe
 * is called too. MEMORY gives the validator that many bytes, and not those for 16 levels. Each
 * document gives one line: its status, and the bytes, clock ticks, validator memory and peak stack.
 * With LINES a document is JSON Lines, and any temporal rules of the image are followed over it.
 * With FILL the header's struct is filled, and with EACH a callback takes the items of its lists. */

#include "board.h"
#include "schema.h"

#define DEPTH 16
#define PAINT 0xC5C5C5C5u
#define SYSTICK ((volatile struct { uint32_t control, reload, value; } *)0xE000E010)

extern uint32_t bss_end[];

static uint32_t bytes, ticks;
static char input[1024];
static tg_status fault; /* That of a message or a monitor. */

/* Counts the ticks of one call. The counter has 24 bits, and runs down. */
#define TIMED(call)                                    \
    do {                                               \
        uint32_t before = SYSTICK->value;              \
        call;                                          \
        ticks += (before - SYSTICK->value) & 0xFFFFFF; \
    } while (0)

/* Inlined, so that every call to the library is made from main's frame. */
#define INLINE static inline __attribute__((always_inline))

#if defined(EVENTS) || defined(SYMBOLS)
static uint8_t memory[SCHEMA_EVENT_MEMORY(DEPTH)];

INLINE void pass_document(tg_validator *v) {
    struct { uint8_t kind, a, b, c; } event;
    while (board_receive(&event, sizeof event) > 0) {
        const char *a = input, *b = a + event.a, *c = b + event.b;
        bytes += board_receive(input, event.a + event.b + event.c);
#ifdef SYMBOLS
        TIMED(tg_symbol(v, a, event.a));
        (void)c;
#else
        switch (event.kind) {
        case 'N': TIMED(tg_bind_prefix(v, a, event.a, b, event.b)); break;
        case 'S': TIMED(tg_start(v, a, event.a, b, event.b)); break;
        case 'A': TIMED(tg_attribute(v, a, event.a, b, event.b, c, event.c)); break;
        case 'T': TIMED(tg_text(v, a, event.a)); break;
        default: TIMED(tg_end(v));
        }
#endif
    }
}
#else
#ifndef MEMORY
#define MEMORY SCHEMA_MEMORY(DEPTH)
#endif
static uint8_t memory[MEMORY];

#ifdef LINES
#define KEEP(call) do { tg_status status; TIMED(status = call); if (status != TG_OK) fault = status; } while (0)

INLINE void pass_document(tg_validator *v) {
    static tg_sequence sequence;
    static tg_progress progress;
    KEEP(tg_sequence_init(&sequence, FORMAT, TG_FRAMING_LINES));
#ifdef SCHEMA_MONITOR_MEMORY
    static uint8_t states[SCHEMA_MONITOR_MEMORY], saved[SCHEMA_MONITOR_SAVED];
    static tg_monitor monitor;
    static tg_rule rule;
    /* These are not timed: they come once in a stream, and the first checks all of the image. */
    if (tg_monitor_init(&monitor, &schema_image, states, sizeof states) != TG_OK
        || tg_monitor_save(&monitor, saved, sizeof saved) != TG_OK
        || tg_monitor_restore(&monitor, saved, sizeof saved) != TG_OK
        || tg_monitor_rule(&monitor, 0, &rule) != TG_OK)
        fault = TG_BAD_IMAGE;
#endif
    for (size_t len; (len = board_receive(input, 64)) > 0; bytes += len) {
        for (size_t at = 0; at < len; at += progress.taken) {
            KEEP(tg_sequence_feed(&sequence, v, input + at, len - at, &progress));
#ifdef SCHEMA_MONITOR_MEMORY
            if (progress.message != 0) KEEP(tg_monitor_step(&monitor, v));
#endif
        }
    }
}
#else
INLINE void pass_document(tg_validator *v) {
    for (size_t len; (len = board_receive(input, 64)) > 0; bytes += len) TIMED(tg_feed(v, input, len));
}
#endif
#endif

/* In hexadecimal, so as to link no division that the library would be charged for. */
static void print_number(uint32_t number) {
    static char digits[] = "00000000 ";
    for (int place = 7; place >= 0; place--, number >>= 4) digits[place] = "0123456789abcdef"[number & 15];
    board_print(digits);
}

#ifdef EACH
static void ignore(void *user, uint32_t name, const void *item) { (void)user, (void)name, (void)item; }
#endif

int main(void) {
    volatile uint32_t *top, *word;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    SYSTICK->reload = 0xFFFFFF;
    SYSTICK->control = 5; /* On, at the processor's clock. */

    while (board_next_document() != NULL) {
        tg_validator *validator;
        for (word = bss_end; word < top; word++) *word = PAINT;
        bytes = ticks = 0;
        fault = TG_OK;
        if (tg_validator_init(&schema_image, FORMAT, memory, sizeof memory, &validator) != TG_OK) return 2;
#ifdef FILL
        static schema target;
        if (tg_set_target(validator, &schema_layout, &target, sizeof target) != TG_OK) return 2;
#endif
#ifdef EACH
        static const tg_callbacks callbacks = {.each = ignore};
        tg_set_callbacks(validator, &callbacks, NULL);
#endif
        tg_reset(validator);
        pass_document(validator);
        tg_status status = tg_finish(validator);
#ifdef DESCRIBE
        tg_describe(validator, input, sizeof input);
#endif
        for (word = bss_end; *word == PAINT;) word++;
        print_number(fault != TG_OK ? fault : status);
        print_number(bytes);
        print_number(ticks);
        print_number(sizeof memory);
        print_number((uint32_t)(top - word) * sizeof *word);
        board_print("\n");
    }
    return 0;
}
