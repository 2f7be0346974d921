/* A firmware that reads each document into a struct: devices.py builds it in place of main.c.
 *
 * It prints the status and the struct, in hexadecimal. With TRACK the struct takes one point of a GPX
 * track at a time, and in its place comes a hash of them all. */

#include "board.h"
#include "schema.h"

/* From here: all that a user writes to read a document. */
static schema config;
static tg_status read_document(const tg_callbacks *callbacks) {
    static uint8_t memory[SCHEMA_MEMORY(6)], chunk[128];
    tg_validator *v;
    tg_status status = tg_validator_init(&schema_image, FORMAT, memory, sizeof memory, &v);
    if (status == TG_OK) status = tg_set_target(v, &schema_layout, &config, sizeof config);
    if (status == TG_OK && callbacks) status = tg_set_callbacks(v, callbacks, NULL);
    for (size_t n; status == TG_OK && (n = board_receive(chunk, sizeof chunk)) > 0;) status = tg_feed(v, chunk, n);
    return status == TG_OK ? tg_finish(v) : status;
}
/* To here. */

static void print(const void *bytes, size_t len) {
    for (const uint8_t *byte = bytes; len--; byte++) {
        char digits[] = {"0123456789abcdef"[*byte >> 4], "0123456789abcdef"[*byte & 15], 0};
        board_print(digits);
    }
    board_print(" ");
}

#ifdef TRACK
static uint32_t hash;

static void add(const void *bytes, size_t len) {
    for (const uint8_t *byte = bytes; len--; byte++) hash = hash * 33 + *byte;
}

static void on_point(void *user, uint32_t name, const void *item) {
    const schema_wpt *point = item;
    int64_t time = point->has_time ? tg_unix_time(&point->time) : -1;
    (void)user, (void)name;
    add(&point->lat, sizeof point->lat);
    add(&point->lon, sizeof point->lon);
    if (point->has_ele) add(&point->ele, sizeof point->ele);
    add(&time, sizeof time);
}

static const tg_callbacks callbacks = {.each = on_point};
#define CALLBACKS &callbacks
#define RESULT hash
#else
#define CALLBACKS NULL
#define RESULT config
#endif

int main(void) {
    while (board_next_document() != NULL) {
        uint8_t status = (uint8_t)read_document(CALLBACKS);
        print(&status, 1);
        print(&RESULT, sizeof RESULT);
        board_print("\n");
    }
    return 0;
}
