/* Reads documents through the layouts in "schemas.h", which values.py writes.
 *
 * usage: values INDEX DOCUMENT...
 * Each document gives records of a kind, a length in 32 bits, and that many bytes: `V` for each typed
 * value and `T` for its text; then `S` for the struct, or `E` for a message. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "schemas.h"

/* The library checks for overflow, so it links the panics of Rust's `core`, which name this. */
void rust_eh_personality(void) { abort(); }

static void record(char kind, const void *bytes, size_t len) {
    uint32_t short_len = (uint32_t)len;
    putchar(kind);
    fwrite(&short_len, sizeof short_len, 1, stdout);
    fwrite(bytes, 1, len, stdout);
}

static void on_value(void *user, const tg_value *value) {
    (void)user;
    record('V', value, sizeof *value);
    record('T', value->text.data, value->text.len);
}

static void read_document(tg_validator *v, const char *path, size_t seed) {
    FILE *file = fopen(path, "rb");
    char chunk[4096];
    if (!file) exit(2);
    tg_reset(v);
    /* Small chunks cut values in every way, and large ones take the short cuts. */
    for (size_t len; (len = fread(chunk, 1, ++seed % 16 ? 1 + seed % 7 : sizeof chunk, file)) > 0;)
        if (tg_feed(v, chunk, len) != TG_OK) break;
    fclose(file);
}

int main(int argc, char **argv) {
    static const tg_callbacks callbacks = {.value = on_value};
    static char memory[1 << 22], message[500];
    const struct schema *schema = &schemas[atoi(argv[1])];
    size_t size = schema->layout->size;
    char *target = malloc(size); /* The sanitizer guards both of its ends. */
    tg_validator *v;

    if (tg_validator_init(schema->image, schema->format, memory, sizeof memory, &v) != TG_OK
        || tg_set_callbacks(v, &callbacks, NULL) != TG_OK
        || (schema->is_typed ? tg_set_typed : tg_set_target)(v, schema->layout, target, size) != TG_OK)
        return 2;
    for (int index = 2; index < argc; index++) {
        read_document(v, argv[index], (size_t)index);
        if (tg_finish(v) == TG_OK) {
            record('S', target, size);
        } else {
            tg_describe(v, message, sizeof message);
            record('E', message, strlen(message));
        }
    }
    free(target);
    return 0;
}
