/* The same as firmware.rs, through the C API, for a target that has no Rust runtime here. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <treegate.h>

/* Setting a validator up clears its memory, so each document is first tried in little. */
#define LEAST_MEMORY ((size_t)1 << 16)
#define MOST_MEMORY ((size_t)1 << 28)

static void require(bool condition, const char *subject) {
    if (condition) return;
    fprintf(stderr, "cannot use %s\n", subject);
    exit(2);
}

static uint8_t *read_file(const char *path, size_t *len) {
    FILE *file = fopen(path, "rb");
    require(file != NULL && fseek(file, 0, SEEK_END) == 0, path);
    *len = (size_t)ftell(file);
    uint8_t *bytes = malloc(*len + 1);
    rewind(file);
    require(bytes != NULL && fread(bytes, 1, *len, file) == *len, path);
    fclose(file);
    return bytes;
}

static tg_format format_of(const char *path) {
    const char *extension = strrchr(path, '.');
    if (extension != NULL && strcmp(extension, ".json") == 0) return TG_FORMAT_JSON;
    if (extension != NULL && strcmp(extension, ".cbor") == 0) return TG_FORMAT_CBOR;
    return strstr(path, ".term") ? TG_FORMAT_TERM : TG_FORMAT_XML;
}

static void print_outcome(tg_validator *validator) {
    tg_report report;
    if (tg_finish(validator) == TG_OK) {
        puts("0");
        return;
    }
    require(tg_get_report(validator, &report) == TG_OK, "the report");
    if (report.reason == TG_LIMIT_ENCODING)
        puts("encoding");
    else
        printf("%d %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", report.status == TG_LIMIT ? 3 : 1, report.offset,
               report.line, report.column);
}

int main(void) {
    const tg_options options = {.max_alternatives = 100000};
    void *memory = malloc(MOST_MEMORY);
    char line[4096];
    while (fgets(line, sizeof line, stdin) != NULL) {
        char *path = strchr(line, '\t');
        require(path != NULL, line);
        *path++ = '\0';
        path[strcspn(path, "\n")] = '\0';

        size_t len;
        tg_image image;
        tg_validator *validator = NULL;
        uint8_t *bytes = *line ? read_file(line, &len) : NULL;
        require((bytes ? tg_image_open(&image, bytes, len) : tg_image_well_formed(&image)) == TG_OK, line);
        tg_format format = format_of(path);
        uint8_t *document = read_file(path, &len);
        for (size_t size = LEAST_MEMORY; size <= MOST_MEMORY; size *= 16) {
            if (tg_validator_init_with(&image, format, &options, memory, size, &validator) != TG_OK) continue;
            tg_feed(validator, document, len);
            if (tg_finish(validator) != TG_LIMIT) break;
        }
        print_outcome(validator);
        free(document);
        free(bytes);
    }
    return 0;
}
