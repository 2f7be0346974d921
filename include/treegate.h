// treegate: validates streamed XML, JSON, CBOR and trees with no heap, and rejects early.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// The caller owns all memory, and there are no globals. Beside the statuses in its own comment,
// a function returns
//   TG_NULL          for a null pointer, unless its comment allows one or it points to no input;
//   TG_MISALIGNED    for a pointer that is not aligned for its type;
//   TG_BAD_ARGUMENT  for an unknown number or flag, a reserved field that is not zero, or a length
//                    above PTRDIFF_MAX;
//   TG_BUSY          if a validator is called from one of its own callbacks.
// After these four the validator is as it was: the input of that call has not been seen.
//
// What a function writes to must not overlap its other arguments, or a validator's memory.
//
// Start each struct that you fill in from zeros, by `{0}` or by designators: later releases take
// their new fields out of `reserved`, and zero keeps today's meaning.
//
// A message is a C string in UTF-8 without control codes. It is cut between characters to fit.
// Its words may change from one release to the next.

#ifndef TREEGATE_H
#define TREEGATE_H

// Generated from src/ffi/ by build.rs. Do not edit.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The release that this header belongs to. The first one defines none of these.
#define TG_VERSION_MAJOR 0
#define TG_VERSION_MINOR 1
#define TG_VERSION_PATCH 1
#define TG_VERSION "0.1.1"

// For the headers that `treegate compile` writes: begins the definition of a constant of which the
// linker keeps one copy, however many files include it. A firmware needs --gc-sections for that.
#if defined(_WIN32)
#define TG_ONE_COPY(name) TG_EXTERN __declspec(selectany)
#elif defined(__GNUC__) && defined(__linux__)
#define TG_ONE_COPY(name) \
    TG_EXTERN __attribute__((weak, visibility("hidden"), section(".gnu.linkonce.r." #name)))
#elif defined(__GNUC__) && defined(__ELF__)
#define TG_ONE_COPY(name) TG_EXTERN __attribute__((weak, section(".rodata." #name)))
#elif defined(__GNUC__)
#define TG_ONE_COPY(name) TG_EXTERN __attribute__((weak))
#else
#define TG_ONE_COPY(name) static
#endif
#ifdef __cplusplus
#define TG_EXTERN extern "C"
#else
#define TG_EXTERN
#endif

// For those headers too: the `how` of a `tg_step`.
#define TG_STEP(op, is_last, mark_size, number) \
    ((uint32_t)(op) | (uint32_t)(is_last) << 3 | (uint32_t)(mark_size) << 4 | (uint32_t)(number) << 8)

// The bytes of its memory that a validator itself takes, at most. On a 32-bit target with no
// operating system, define TG_FAST if the library has the feature `fast`, which `alloc` implies.
// Defining TG_LEAN saves RAM if it has none of `doctype`, `sets`, `identity`, `unique` and `structs`.
// A wrong choice can only bring TG_SHORT or TG_LIMIT sooner.
#if SIZE_MAX > 0xFFFFFFFF || defined(TG_FAST) \
    || defined(__unix__) || defined(__APPLE__) || defined(_WIN32)
#define TG_VALIDATOR_SIZE TG_VALIDATOR_SIZE_LARGE
#elif defined(TG_LEAN)
#define TG_VALIDATOR_SIZE TG_VALIDATOR_SIZE_LEAN
#else
#define TG_VALIDATOR_SIZE TG_VALIDATOR_SIZE_SMALL
#endif

// A flag: accept the well-formed documents that the schema rejects, and no others.
#define TG_COMPLEMENT 1

// A flag: do not check IDs and keys.
#define TG_NO_IDENTITY 2

// A flag of `tg_options`: the host has turned the XML into UTF-8, whatever it declares. JSON is
// then taken to be UTF-8 without a byte-order mark.
#define TG_TRANSCODED 4

// A flag of `tg_options`: CBOR is malformed unless it has the deterministic encoding of RFC 8949,
// section 4.2.1. Needs the feature `deterministic`.
#define TG_DETERMINISTIC 16

// The bytes of its memory that a validator itself takes, at most, in any build. A good part is
// room to grow, and the number is fixed. `TG_VALIDATOR_SIZE` picks this or one of the next two.
#define TG_VALIDATOR_SIZE_LARGE 1536

// The same where pointers have 32 bits, and the feature `fast` is left out. Such a library is
// linked statically, with the header of its own release, which may have another number here.
#define TG_VALIDATOR_SIZE_SMALL 512

// The same where `doctype`, `sets`, `identity`, `unique` and `structs` are left out too.
#define TG_VALIDATOR_SIZE_LEAN 248

// A flag of `tg_compile_options`: compile, with a warning, an XML Schema with an ambiguous content
// model, a RELAX NG grammar that breaks the rules for IDs, or a DTD that repeats itself.
#define TG_LENIENT 8

// A flag of `tg_compile_options`: a JSON Schema's `format` and content keywords are checked, and are
// not mere annotations.
#define TG_ASSERT_FORMAT 32

// The outcome of a call. The numbers are fixed, and later releases may add to them: take
// one that you do not know for a failure.
enum tg_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Success. Only from `tg_finish` does it mean that a document is valid.
  TG_OK = 0,
  // The schema rejects the document.
  TG_INVALID = 1,
  // The input is not a document of its format.
  TG_MALFORMED = 2,
  // There is no verdict: a limit was reached.
  TG_LIMIT = 3,
  // The call came at the wrong time, or does not suit the validator's format.
  TG_OUT_OF_ORDER = 4,
  // The call came from one of the validator's own callbacks.
  TG_BUSY = 5,
  // A pointer is null.
  TG_NULL = 6,
  // A pointer is not aligned for its type.
  TG_MISALIGNED = 7,
  // The memory or the buffer is too short.
  TG_SHORT = 8,
  // A number or a flag is unknown, a reserved field is not zero, or a length is impossible.
  TG_BAD_ARGUMENT = 9,
  // The bytes are not an image, or are damaged.
  TG_BAD_IMAGE = 10,
  // The format and the image are not for the same kind of document.
  TG_WRONG_FORMAT = 11,
  // The image or the format needs a feature that this build left out, or a later release.
  TG_UNSUPPORTED = 12,
  // The schema is faulty, or a file that it needs could not be had.
  TG_BAD_SCHEMA = 13,
  // The layout does not belong to the image, or the struct not to the layout.
  TG_WRONG_LAYOUT = 14,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum tg_status tg_status;
#else
typedef uint32_t tg_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The detail of a `TG_INVALID` or a `TG_LIMIT`. The numbers are fixed, and later releases may add
// to them.
enum tg_reason
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // The status says all.
  TG_NO_REASON = 0,
  // This element may not stand here.
  TG_INVALID_ELEMENT = 100,
  // This element may not have this attribute.
  TG_INVALID_ATTRIBUTE = 101,
  // An attribute has a wrong value.
  TG_INVALID_ATTRIBUTE_VALUE = 102,
  // An attribute is missing.
  TG_INVALID_MISSING_ATTRIBUTE = 103,
  // Text may not stand here.
  TG_INVALID_TEXT = 104,
  // A comment, a CDATA section or other markup may not stand here.
  TG_INVALID_MARKUP = 105,
  // The element ends too soon.
  TG_INVALID_INCOMPLETE = 106,
  // The element's text is a wrong value.
  TG_INVALID_VALUE = 107,
  // The element's type is abstract or has no valid content, or there is no declaration.
  TG_INVALID_ABSTRACT = 108,
  // `xsi:type` names no type that the element may have.
  TG_INVALID_XSI_TYPE = 109,
  // `xsi:nil` is not allowed, or has a wrong value.
  TG_INVALID_XSI_NIL = 110,
  // An ID occurs twice.
  TG_INVALID_DUPLICATE_ID = 111,
  // An IDREF names no ID.
  TG_INVALID_UNKNOWN_ID = 112,
  // The values of an `xs:key` or an `xs:unique` occur twice.
  TG_INVALID_DUPLICATE_KEY = 113,
  // The values of an `xs:keyref` are not those of a key.
  TG_INVALID_UNKNOWN_KEY = 114,
  // A field of an identity constraint is absent, repeated, nillable or not a simple value.
  TG_INVALID_FIELD = 115,
  // This symbol may not stand here.
  TG_INVALID_SYMBOL = 116,
  // The alphabet has no such symbol.
  TG_INVALID_UNKNOWN_SYMBOL = 117,
  // The document breaks a rule that was compiled on top of the schema.
  TG_INVALID_RULE = 118,
  // The document is in a language that was to be excluded, as by a complement.
  TG_INVALID_EXCLUDED = 119,
  // No data item of this kind may stand here.
  TG_INVALID_TYPE = 120,
  // The map may not have a member with this key.
  TG_INVALID_MEMBER = 121,
  // The array or the map may have no further item or member.
  TG_INVALID_ITEM = 122,
  // The string is too long, or a declared length is not allowed.
  TG_INVALID_SIZE = 123,
  // A key that the schema names occurs twice.
  TG_INVALID_DUPLICATE_MEMBER = 124,
  // An item equals an earlier one of an array whose items must be unique.
  TG_INVALID_DUPLICATE_ITEM = 125,
  // A byte string that must hold CBOR does not.
  TG_INVALID_EMBEDDED = 126,
  // The item has no counterpart in JSON, and the schema is a JSON Schema.
  TG_INVALID_NOT_JSON = 127,
  // The document nests deeper than the memory allows.
  TG_LIMIT_DEPTH = 300,
  // A tag, with the open names, namespaces and declared entities, outgrew its memory.
  TG_LIMIT_MARKUP = 301,
  // An ambiguous schema has more readings of the document than the memory holds.
  TG_LIMIT_ALTERNATIVES = 302,
  // The table of IDs and keys is full.
  TG_LIMIT_TABLE = 303,
  // Entity references nest too deeply.
  TG_LIMIT_ENTITY_DEPTH = 304,
  // Entities expand to too much text for the size of the document.
  TG_LIMIT_AMPLIFICATION = 305,
  // The document refers to an entity whose text or declaration is in a file that was not read.
  TG_LIMIT_EXTERNAL_ENTITY = 306,
  // The document is in an encoding that this build does not decode.
  TG_LIMIT_ENCODING = 307,
  // The document has an internal subset, and this build lacks the `doctype` feature.
  TG_LIMIT_INTERNAL_SUBSET = 308,
  // A value is too long to be compared, or `xsi:type` names a datatype that was left out.
  TG_LIMIT_VALUE = 309,
  // A particle with a bound past 32 bits was repeated more often than can be counted.
  TG_LIMIT_COUNT = 310,
  // The document declares XML 1.1, and has something that XML 1.0 reads differently.
  TG_LIMIT_VERSION = 311,
  // A value does not fit its field in the target, or there is no callback to take it.
  TG_LIMIT_FIELD = 312,
  // A list in the target is full.
  TG_LIMIT_LIST = 313,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum tg_reason tg_reason;
#else
typedef uint32_t tg_reason;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What the messages so far mean for a temporal rule.
enum tg_rule_state
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Later messages decide.
  TG_RULE_OPEN = 0,
  // No endless continuation satisfies it.
  TG_RULE_BROKEN = 1,
  // Every one does.
  TG_RULE_KEPT = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum tg_rule_state tg_rule_state;
#else
typedef uint32_t tg_rule_state;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Checks one document after another. It lives in the memory that it was given, which is all
// there is to free. It points into that memory, so a copy of the bytes is no validator. One thread
// at a time may use it, even where it is `const`.
typedef struct tg_validator tg_validator;

// A compiled schema: a view of read-only bytes, which any number of threads may share.
//
// `treegate compile --emit c` writes one, and so do `tg_image_open` and `tg_compile`. The struct
// may be copied or dropped at any time; the bytes must outlast each validator that uses them. It
// will never have more fields: `state` stands for whatever a later release keeps.
typedef struct tg_image {
  // The bytes. They need no alignment.
  const uint8_t *bytes;
  // How many there are.
  size_t len;
  // Zero, or what the library has set for these very bytes. While it is zero, each function that
  // takes the image checks its bytes first.
  size_t state;
} tg_image;

// How a document arrives: one of the `TG_FORMAT_` numbers.
typedef uint32_t tg_format;

// Limits and choices for a validator. Zero is the default of every field.
typedef struct tg_options {
  // `TG_COMPLEMENT`, `TG_NO_IDENTITY`, `TG_TRANSCODED` and `TG_DETERMINISTIC`, joined by `|`.
  uint32_t flags;
  // The greatest depth, with the root at 1. In JSON and CBOR, scalars do not count. By default,
  // what the memory allows.
  size_t max_depth;
  // Bytes for one start tag and for the open names, the namespaces and the declared entities.
  // Setting this or `max_table` gives the memory fixed shares. By default it is one pool.
  size_t max_markup;
  // Bytes for the table of IDs and keys, or of unique items. With fixed shares, which JSON and
  // CBOR always have, by default they grow with the depth.
  size_t max_table;
  // The most readings of one element that an ambiguous schema may have at once.
  size_t max_alternatives;
  // How deep entity references may nest.
  uint32_t max_entity_depth;
  // The bytes that entities and attribute defaults may add to any document.
  uint32_t max_expansion;
  // The bytes that they may add beyond that for each byte of the document so far.
  uint32_t max_amplification;
  // In JSON and CBOR, how many bytes of a key that the schema does not name are kept for the path
  // in a message, up to 255. Each level takes them, if the schema tests the values of such keys.
  size_t max_name;
  // Must be zero.
  size_t reserved[7];
} tg_options;

// UTF-8 with no terminator, or the bytes of a `TG_ITEM_BYTES`. In a callback it lasts until that
// returns. It will never have more fields.
typedef struct tg_string {
  // The first byte. In a callback it is never null, and must not be read if `len` is zero.
  const char *data;
  // The number of bytes.
  size_t len;
} tg_string;

// The name of an element or an attribute. Later releases may add fields at the end.
typedef struct tg_name {
  // The namespace; empty for none.
  struct tg_string uri;
  // The name without its prefix.
  struct tg_string local;
  // The name as the document spells it.
  struct tg_string written;
} tg_name;

// What a `tg_item` is: one of the `TG_ITEM_` numbers.
typedef uint32_t tg_item_kind;

// One event of a JSON or CBOR document. A field that its kind does not use is ignored, and in a
// callback it is zero or empty. It will never have more fields.
typedef struct tg_item {
  // What it is.
  tg_item_kind kind;
  // Whether `content` is only a part, and the next event has the next one. The last part may be
  // empty. Text is cut between characters.
  bool has_more;
  // In a callback, whether the item is the key of a member.
  bool is_key;
  // The text of a number of JSON, or the bytes of a string or a byte string.
  struct tg_string content;
  // The number in an integer, a tag or a simple value.
  uint64_t argument;
  // The value of a float.
  double real;
} tg_item;

// What a `tg_value` is: one of the `TG_VALUE_` numbers.
typedef uint32_t tg_value_kind;

// A date, a time or both, as the document writes it. A part that its type lacks is zero. It will
// never have more fields.
typedef struct tg_time {
  // It may be negative, or have more than four digits.
  int32_t year;
  // From 1.
  uint8_t month;
  // From 1.
  uint8_t day;
  // XML Schema writes the end of a day as 24.
  uint8_t hour;
  // Up to 59.
  uint8_t minute;
  // A leap second is 60.
  uint8_t second;
  // Whether a time zone is given.
  bool has_offset;
  // How far that is ahead of UTC.
  int16_t offset_minutes;
  // The fraction of the second.
  uint32_t nanosecond;
} tg_time;

// A value of a document, whole and normalised. Read only the field that its kind names. Later
// releases may add fields at the end.
typedef struct tg_value {
  // What it is.
  tg_value_kind kind;
  // The number of its name: one of the `NAME_` constants in the schema's header.
  uint32_t name;
  // A boolean, an integer, or the number of an enumeration's value.
  int64_t integer;
  // A float.
  double real;
  // Text or bytes.
  struct tg_string text;
  // A date, a time or both.
  struct tg_time time;
} tg_value;

// Functions that receive each event in `tg_feed`'s bytes once the schema has passed it. A later
// event may still be rejected. Any of them may be null. Under `TG_FORMAT_EVENTS` none is called.
//
// Each must return: no `longjmp`, no exception. If it calls its own validator it gets `TG_BUSY`.
// It must leave the chunk and the validator's memory alone, and so must not set that up anew.
typedef struct tg_callbacks {
  // An element begins.
  void (*start)(void *user, const struct tg_name *name);
  // An attribute of the element that has just begun, or a DTD's default for one.
  void (*attribute)(void *user, const struct tg_name *name, struct tg_string value);
  // A piece of text. Where it is cut depends on the chunks. If it is part of a typed value, that
  // value has been checked only when `end` is called.
  void (*text)(void *user, struct tg_string text);
  // An element ends.
  void (*end)(void *user, const struct tg_name *name);
  // The next node of a ranked tree, with its symbol's number and name.
  void (*symbol)(void *user, uint32_t number, struct tg_string name);
  // A document in XML, JSON or CBOR is invalid. Here alone `tg_describe` and `tg_get_report` may
  // be called, and tell of this error. On true, validation goes on to further errors, but
  // `tg_finish` never gives `TG_OK`, and no other callback is called again. Needs the feature
  // `recovery`. A complement has no such errors.
  bool (*error)(void *user);
  // The next event of JSON or CBOR. Where a scalar is cut into parts depends on the chunks, and
  // it has been checked only at its last.
  void (*item)(void *user, const struct tg_item *item);
  // After `tg_set_typed`: the next value, once the schema has passed it.
  // Defaults come as if they had been written.
  void (*value)(void *user, const struct tg_value *value);
  // With a target from `treegate compile --struct --each`: an item of such a list has ended, and
  // the schema has passed it. `name` is the number of its name, and `item` points to its field.
  void (*each)(void *user, uint32_t name, const void *item);
  // Must be zero.
  size_t reserved[5];
} tg_callbacks;

// Where and why a document was not accepted.
typedef struct tg_report {
  // `TG_INVALID`, `TG_MALFORMED`, `TG_LIMIT` or `TG_OUT_OF_ORDER`.
  tg_status status;
  // The rule that was broken, or the limit that was reached.
  tg_reason reason;
  // The bytes before the place; under `TG_FORMAT_EVENTS`, the calls that passed.
  uint64_t offset;
  // The line, from 1; 0 where the input has no lines.
  uint64_t line;
  // The character in the line, from 1; 0 where the input has no lines.
  uint64_t column;
  // Set to zero.
  uint64_t reserved[2];
} tg_report;

// Cuts a stream into messages for a validator. It may be moved. Needs the feature `sequences`.
typedef struct tg_sequence {
  // The library's own.
  size_t state;
  // The library's own.
  uint64_t opaque[28];
} tg_sequence;

// What separates the messages of a stream: one of the `TG_FRAMING_` numbers.
typedef uint32_t tg_framing;

// How far a call has taken a stream. It will never have more fields.
typedef struct tg_progress {
  // How many bytes of the chunk were taken.
  size_t taken;
  // The number of the message whose verdict the call returned, from 1; zero if there was none.
  uint64_t message;
  // Where in the stream the latest message begins. A report counts from there, without the sizes
  // of chunks; under `TG_FRAMING_CHILDREN` it counts from the root's document.
  uint64_t offset;
  // Whether a failure has hidden where the next message begins. Each later call fails alike.
  bool is_lost;
} tg_progress;

// Follows the temporal rules of an image from message to message. It may be moved, but its memory
// may not. One thread at a time may use it. Needs the feature `monitors`.
typedef struct tg_monitor {
  // The library's own.
  size_t state;
  // The library's own.
  size_t opaque[7];
} tg_monitor;

// A temporal rule, as a monitor sees it now. It will never have more fields.
typedef struct tg_rule {
  // Its name, which lies in the image.
  struct tg_string name;
  // Its state, for a stream that may go on.
  tg_rule_state state;
  // Whether it holds of a log that ends here.
  bool holds_at_end;
} tg_rule;

// One step from a struct to one of its fields. `treegate compile --struct` writes them.
typedef struct tg_step {
  // What it does, from `TG_STEP`.
  uint32_t how;
  // Where in the struct the field is.
  uint32_t offset;
  // The bytes of one value.
  uint32_t size;
  // Where the field's flag, count or length is, or the tag of its union.
  uint32_t mark;
} tg_step;

// How the values of a document go into a struct. `treegate compile --struct` or `--typed` writes
// one for one image. It will never have more fields.
typedef struct tg_layout {
  // Which member each name stands for.
  const uint8_t *table;
  // The length of `table`.
  size_t table_len;
  // The steps from the struct to each field.
  const struct tg_step *steps;
  // How many there are.
  size_t step_count;
  // The size of the struct.
  size_t size;
  // Where its values end, and the library's working memory begins.
  size_t work;
} tg_layout;

// A schema file.
typedef struct tg_resource {
  // A C string in UTF-8 that names the file in messages, and is the `base` of its references.
  // One file has one location. Its extension, or else the content, tells the schema's language.
  const char *location;
  // The contents, in any encoding that the file marks.
  const void *bytes;
  // The number of bytes.
  size_t len;
  // Must be zero.
  size_t reserved[2];
} tg_resource;

// One file's mention of another, in C strings. Later releases may add fields at the end.
typedef struct tg_reference {
  // The location of the file that holds the reference.
  const char *base;
  // The URI reference or system identifier as written; empty for an import without one.
  const char *target;
  // A DTD's public identifier, or the namespace of an import; null if there is none.
  const char *public_id;
} tg_reference;

// How to compile a schema. Zero is the default of every field.
typedef struct tg_compile_options {
  // `TG_COMPLEMENT`, `TG_NO_IDENTITY`, `TG_LENIENT` and `TG_ASSERT_FORMAT`, joined by `|`.
  uint32_t flags;
  // Finds a file that the schema includes: fills in `*found` and returns true, or returns false.
  // `*found` starts as zeros, and what it points to must last until the next call or the end of
  // `tg_compile`. It must return: no `longjmp`, no exception. By default the schema must stand
  // alone; `tg_compile_path` reads from disk.
  bool (*resolve)(void *user, const struct tg_reference *reference, struct tg_resource *found);
  // Passed to `resolve`.
  void *user;
  // The elements that may be the root, as `local` or `{namespace}local`, or CDDL's root rule: an
  // array of C strings that ends with null. By default the schema decides.
  const char *const *roots;
  // The bytes that the files of a schema may have together.
  size_t max_schema_size;
  // How deep entity references may nest in a DTD.
  uint32_t max_entity_depth;
  // The bytes that references may bring into a DTD, beyond twice the size of its files.
  uint32_t max_expansion;
  // Must be zero.
  size_t reserved[8];
} tg_compile_options;

// As calls from the host's own parser: `tg_start` and the other events, `tg_pass_item`, or
// `tg_symbol`.
#define TG_FORMAT_EVENTS 0

// As the bytes of XML. Needs the feature `xml`.
#define TG_FORMAT_XML 1

// As the bytes of a term, such as `f(a,g(b))`. Needs the feature `terms`.
#define TG_FORMAT_TERM 2

// As the bytes of binary preorder. Needs the feature `binary`.
#define TG_FORMAT_BINARY 3

// As the bytes of JSON. Needs the feature `json`. A build with neither that nor `cbor` does not know
// this number or the next.
#define TG_FORMAT_JSON 4

// As the bytes of CBOR. Needs the feature `cbor`.
#define TG_FORMAT_CBOR 5

// `null`.
#define TG_ITEM_NULL 0

// `false`.
#define TG_ITEM_FALSE 1

// `true`.
#define TG_ITEM_TRUE 2

// A number, in `content` as JSON writes it. Needs the feature `json`.
#define TG_ITEM_NUMBER 3

// A string, in `content` without its escapes. In a callback a lone surrogate has become U+FFFD.
#define TG_ITEM_TEXT 4

// An array begins. Its items follow, and then `TG_ITEM_END`.
#define TG_ITEM_ARRAY 5

// A map begins. Its keys and values follow in turn, and then `TG_ITEM_END`.
#define TG_ITEM_MAP 6

// The integer `argument`. This and the next five, and keys other than text, need the feature `cbor`.
#define TG_ITEM_UNSIGNED 7

// The float `real`.
#define TG_ITEM_FLOAT 8

// A byte string, in `content`. Items that are embedded in it make no events.
#define TG_ITEM_BYTES 9

// The next item has the tag `argument`. There is no `TG_ITEM_END` for it.
#define TG_ITEM_TAG 10

// The simple value `argument`, other than `false`, `true` and `null`.
#define TG_ITEM_SIMPLE 11

// The integer -1 - `argument`.
#define TG_ITEM_NEGATIVE 12

// The innermost array or map ends.
#define TG_ITEM_END 13

// The stream shows it: lines or records for JSON; documents or NETCONF for XML; items for CBOR.
#define TG_FRAMING_DETECT 0

// Nothing, or white space in text: CBOR sequences (RFC 8742), JSON values, or XML documents.
#define TG_FRAMING_CONCATENATED 1

// A line feed, as in JSON Lines. A blank line is no message.
#define TG_FRAMING_LINES 2

// The byte 0x1E before each JSON text (RFC 7464).
#define TG_FRAMING_RECORDS 3

// `]]>]]>` after each XML document (RFC 6242, section 4.3).
#define TG_FRAMING_END_OF_MESSAGE 4

// XML in chunks of declared sizes (RFC 6242, section 4.2). Until the first chunk, a message may end
// in `]]>]]>`, since a session's `hello` does.
#define TG_FRAMING_CHUNKED 5

// The messages are the children of a root that need never end, as in XMPP.
#define TG_FRAMING_CHILDREN 6

// An element with attributes or children, a map, an array or a list begins.
#define TG_VALUE_START 1

// It ends.
#define TG_VALUE_END 2

// `null`, or an element that is always empty.
#define TG_VALUE_NULL 3

// 0 or 1, in `integer`.
#define TG_VALUE_BOOL 4

// An integer, in `integer`.
#define TG_VALUE_INTEGER 5

// One above `INT64_MAX`: cast `integer` to `uint64_t`.
#define TG_VALUE_UNSIGNED 6

// The float that is nearest to any other number, in `real`.
#define TG_VALUE_FLOAT 7

// A date, a time or both, in `time`.
#define TG_VALUE_TIME 8

// The number of an enumeration's value, in `integer`.
#define TG_VALUE_ENUM 9

// Text, in `text`. A zero follows it.
#define TG_VALUE_TEXT 10

// Bytes, with any base64 or hex decoded, in `text`.
#define TG_VALUE_BYTES 11

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Checks an image's bytes once, so that no later call has to.
//
// Returns `TG_OK`, `TG_BAD_IMAGE` or `TG_UNSUPPORTED`. In each case `*image` is set, and
// `tg_image_describe` tells why it was refused.
//
// # Safety
// `image` is writable. `bytes` points to `len` bytes, which do not change while they are in use.
tg_status tg_image_open(struct tg_image *image, const void *bytes, size_t len);

// Sets `*image` to the schema that every well-formed document satisfies. It has no bytes.
//
// Returns `TG_OK`.
//
// # Safety
// `image` is writable.
tg_status tg_image_well_formed(struct tg_image *image);

// Says why an image is refused, naming any feature that it needs and this build lacks. The
// message is empty if the image is good.
//
// Returns `TG_OK`, or `TG_SHORT` if the message was cut.
//
// # Safety
// `image` and its bytes are readable. `message` points to `capacity` writable bytes.
tg_status tg_image_describe(const struct tg_image *image, char *message, size_t capacity);

// Sets `*bytes` to the memory that `tg_validator_init_with` needs for documents of `depth`
// levels, the validator itself included; `SIZE_MAX` if no memory could be enough. A `max_depth` in
// `options` takes the place of `depth`.
//
// Returns `TG_OK`, `TG_BAD_IMAGE`, `TG_WRONG_FORMAT` or `TG_UNSUPPORTED`.
//
// # Safety
// `image` and its bytes are readable. `options` is null or readable. `bytes` is writable.
tg_status tg_memory_needed(const struct tg_image *image,
                           tg_format format,
                           const struct tg_options *options,
                           size_t depth,
                           size_t *bytes);

// Sets up a validator in `memory`, to go as far as that allows, and points `*validator` to it. It writes
// all of the memory, so `tg_reset` is the cheaper way to the next document.
//
// Returns `TG_OK`; or, with `*validator` null, `TG_SHORT`, `TG_BAD_IMAGE`, `TG_WRONG_FORMAT` or
// `TG_UNSUPPORTED`. Whatever it returns, an earlier validator in `memory` is gone.
//
// # Safety
// `image` is readable and `validator` writable. `memory` points to `len` bytes, of any alignment
// and content. For as long as the validator is used, nothing else touches or moves them, and the
// image's bytes do not change.
tg_status tg_validator_init(const struct tg_image *image,
                            tg_format format,
                            void *memory,
                            size_t len,
                            struct tg_validator **validator);

// Like `tg_validator_init`, with limits and choices.
//
// Returns what `tg_validator_init` does.
//
// # Safety
// As for `tg_validator_init`. `options` is null or readable, and is not kept.
tg_status tg_validator_init_with(const struct tg_image *image,
                                 tg_format format,
                                 const struct tg_options *options,
                                 void *memory,
                                 size_t len,
                                 struct tg_validator **validator);

// Sets `*bytes` to the most memory that the document has used since the last reset, the validator
// itself included. Storing a key, or following the readings of an ambiguous schema, takes some
// more bytes for a moment; `treegate inspect --fit` counts those too.
//
// Returns `TG_OK`, or `TG_UNSUPPORTED` for ranked trees, and for XML where the memory has fixed
// shares: with `max_markup` or `max_table`, or events in a build without `xml`, `identity` and `sets`.
//
// # Safety
// `validator` is from `tg_validator_init`. `bytes` is writable.
tg_status tg_high_water_mark(const struct tg_validator *validator,
                             size_t *bytes);

// Prepares for another document, at any point of the last one. Callbacks and any target stay.
//
// Returns `TG_OK`.
//
// # Safety
// `validator` is from `tg_validator_init`.
tg_status tg_reset(struct tg_validator *validator);

// Takes the next bytes of the document. How they are cut into chunks makes no difference.
//
// Returns `TG_OK` while the document may still be valid; else `TG_INVALID`, `TG_MALFORMED` or
// `TG_LIMIT`; or `TG_OUT_OF_ORDER` after `tg_finish` and under `TG_FORMAT_EVENTS`. Each of these
// four is then the answer to all input until `tg_reset`.
//
// # Safety
// `validator` is from `tg_validator_init`. `chunk` points to `len` bytes, which are not kept.
tg_status tg_feed(struct tg_validator *validator, const void *chunk, size_t len);

// Ends the document, and gives the verdict. A second call gives it again.
//
// Returns `TG_OK` if the document is valid; else `TG_INVALID`, `TG_MALFORMED`, `TG_LIMIT`, or an
// earlier call's `TG_OUT_OF_ORDER`.
//
// # Safety
// `validator` is from `tg_validator_init`.
tg_status tg_finish(struct tg_validator *validator);

// Sets the callbacks, or with null removes them. `user` is passed to each.
//
// Returns `TG_OK`, or `TG_UNSUPPORTED` for an `error` callback without the feature `recovery`.
//
// # Safety
// `validator` is from `tg_validator_init`. `callbacks` is null, or is kept: it may lie in flash,
// and must not change or go while it is set.
tg_status tg_set_callbacks(struct tg_validator *validator,
                           const struct tg_callbacks *callbacks,
                           void *user);

// An element begins. `uri` is its namespace, empty for none. Under a DTD `uri` is ignored, `local`
// is the name as written, and namespace declarations are attributes.
//
// The host has replaced references and normalised line ends and attribute values. With the feature
// `xml`, an event that no XML could give is `TG_MALFORMED`: bytes that are not UTF-8, a bad name,
// character or binding, or an attribute that comes twice. Without it the host answers for those
// too, and a breach can spoil the verdict but nothing else.
//
// Returns `TG_OK` while the document may still be valid; else `TG_INVALID`, `TG_MALFORMED` or
// `TG_LIMIT`; or `TG_OUT_OF_ORDER` if the event cannot come here or the format is not
// `TG_FORMAT_EVENTS`. Each of these four is then the answer to all input until `tg_reset`.
//
// # Safety
// `validator` is from `tg_validator_init`. Each string has as many bytes as its length says, needs
// no terminator, and is not kept.
tg_status tg_start(struct tg_validator *validator,
                   const char *uri,
                   size_t uri_len,
                   const char *local,
                   size_t local_len);

// Binds `prefix`, empty for the default, to `uri` for the element that starts next. Only values
// that hold a prefix need it, such as that of `xsi:type`. No text or end may come before that
// element.
//
// Returns what `tg_start` does.
//
// # Safety
// As for `tg_start`.
tg_status tg_bind_prefix(struct tg_validator *validator,
                         const char *prefix,
                         size_t prefix_len,
                         const char *uri,
                         size_t uri_len);

// An attribute of the element that has just begun. A missing one, and any wrong one under an XML
// Schema, fails the first call after the attributes.
//
// Returns what `tg_start` does.
//
// # Safety
// As for `tg_start`.
tg_status tg_attribute(struct tg_validator *validator,
                       const char *uri,
                       size_t uri_len,
                       const char *local,
                       size_t local_len,
                       const char *value,
                       size_t value_len);

// A piece of text inside an element, cut anywhere between characters.
//
// Returns what `tg_start` does.
//
// # Safety
// As for `tg_start`.
tg_status tg_text(struct tg_validator *validator, const char *text, size_t len);

// The innermost element ends. After the root's end, `tg_finish` gives the verdict.
//
// Returns what `tg_start` does.
//
// # Safety
// `validator` is from `tg_validator_init`.
tg_status tg_end(struct tg_validator *validator);

// The next node of a ranked tree, in preorder. Needs the feature `ranked`.
//
// Returns what `tg_start` does.
//
// # Safety
// As for `tg_start`.
tg_status tg_symbol(struct tg_validator *validator, const char *name, size_t len);

// The next event of a JSON or CBOR document, under `TG_FORMAT_EVENTS`. After the last one,
// `tg_finish` gives the verdict. Needs the feature `json` or `cbor`.
//
// Returns what `tg_start` does. Text that is not UTF-8, and a number or a simple value that JSON or
// CBOR does not have, is `TG_MALFORMED`.
//
// # Safety
// `validator` is from `tg_validator_init`. `item` and its `content` are readable, and are not kept.
tg_status tg_pass_item(struct tg_validator *validator, const struct tg_item *item);

// Tells where and why the document was not accepted. It links far less code than `tg_describe`.
//
// Returns `TG_OK`, or `TG_OUT_OF_ORDER` if nothing has stopped the document. An error that the
// `error` callback went on from has not.
//
// # Safety
// `validator` is from `tg_validator_init`. `report` is writable.
tg_status tg_get_report(const struct tg_validator *validator, struct tg_report *report);

// Says on one line why the document was not accepted: the place, what was found, what was
// expected, and the path.
//
// Returns `TG_OK`; `TG_SHORT` if the message was cut; or `TG_OUT_OF_ORDER`, with an empty message,
// where `tg_get_report` does.
//
// # Safety
// `validator` is from `tg_validator_init`. `message` points to `capacity` writable bytes.
tg_status tg_describe(const struct tg_validator *validator, char *message, size_t capacity);

// Sets up `*sequence` for the start of a stream.
//
// Returns `TG_OK`, or `TG_WRONG_FORMAT` if the framing does not suit the format.
//
// # Safety
// `sequence` is writable.
tg_status tg_sequence_init(struct tg_sequence *sequence, tg_format format, tg_framing framing);

// Takes bytes of the stream until a message has its verdict, or until all are taken. Call it again
// with the others. It resets, feeds and finishes `validator`, which must be the same in each call.
//
// Returns the verdict, as `tg_finish` does, if `progress->message` is not zero; else `TG_OK`, or
// `TG_OUT_OF_ORDER` for a sequence that has not been set up. After a failure it goes on with the
// next message, unless `progress->is_lost`.
//
// # Safety
// `sequence` is from `tg_sequence_init`, and `validator` from `tg_validator_init`. `chunk` points to
// `len` bytes, which are not kept. `progress` is writable.
tg_status tg_sequence_feed(struct tg_sequence *sequence,
                           struct tg_validator *validator,
                           const void *chunk,
                           size_t len,
                           struct tg_progress *progress);

// Ends the stream, and gives the verdict on any message that was still open.
//
// Returns what `tg_sequence_feed` does.
//
// # Safety
// As for `tg_sequence_feed`.
tg_status tg_sequence_finish(struct tg_sequence *sequence,
                             struct tg_validator *validator,
                             struct tg_progress *progress);

// Sets up `*monitor` for the start of a stream. Its memory is two bytes for each rule: the
// `NAME_MONITOR_MEMORY` of a header from `treegate compile`.
//
// Returns `TG_OK`, `TG_SHORT`, `TG_BAD_IMAGE` or `TG_UNSUPPORTED`. After a failure, the other
// functions return `TG_OUT_OF_ORDER` for this monitor.
//
// # Safety
// `monitor` is writable and `image` readable. `memory` points to `len` bytes, of any alignment and
// content. For as long as the monitor is used, nothing else touches or moves them, and the image's
// bytes do not change.
tg_status tg_monitor_init(struct tg_monitor *monitor,
                          const struct tg_image *image,
                          void *memory,
                          size_t len);

// Takes the message that `validator` has just accepted. Call it once for each.
//
// Returns `TG_OK`; `TG_INVALID` if a rule is broken, by this message or an earlier one; or
// `TG_OUT_OF_ORDER`, with no step taken, unless `validator` has accepted a document of the same
// image, and not of its complement.
//
// # Safety
// `monitor` is from `tg_monitor_init`, and `validator` from `tg_validator_init`.
tg_status tg_monitor_step(struct tg_monitor *monitor, const struct tg_validator *validator);

// Sets `*rule` to the rule with this index. They count from 0, in the order of their file.
//
// Returns `TG_OK`, or `TG_BAD_ARGUMENT` past the last rule.
//
// # Safety
// `monitor` is from `tg_monitor_init`. `rule` is writable.
tg_status tg_monitor_rule(const struct tg_monitor *monitor, size_t index, struct tg_rule *rule);

// Writes the state of the rules to `saved`, and zeros after it. It takes four bytes more than the
// monitor's memory: `NAME_MONITOR_SAVED`. It is the same on every machine.
//
// Returns `TG_OK` or `TG_SHORT`.
//
// # Safety
// `monitor` is from `tg_monitor_init`. `saved` points to `len` writable bytes.
tg_status tg_monitor_save(const struct tg_monitor *monitor, void *saved, size_t len);

// Goes back to the state that `tg_monitor_save` wrote. Any bytes after that are ignored.
//
// Returns `TG_OK`; or `TG_BAD_ARGUMENT`, with the monitor as it was, if the bytes are too few or
// damaged, or were saved under another image.
//
// # Safety
// `monitor` is from `tg_monitor_init`. `saved` points to `len` bytes.
tg_status tg_monitor_restore(struct tg_monitor *monitor, const void *saved, size_t len);

// What a status means, in a few words. The string is static, and never null.
const char *tg_status_text(uint32_t status);

// From the next document on, fills the struct at `target` as `layout` says; or, with a null
// `layout`, no longer. The struct is cleared now, and whenever a root begins. Trust its values only
// once `tg_finish` has given `TG_OK`. One that does not fit is `TG_LIMIT`, and `tg_describe` has its
// path. Needs the feature `structs`.
//
// Returns `TG_OK`; or, with nothing changed, `TG_WRONG_LAYOUT` if the layout is another image's or
// is from `--typed`, if `size` is not its struct's, or for a complement; `TG_WRONG_FORMAT` under
// `TG_FORMAT_EVENTS`; or `TG_UNSUPPORTED` if it needs the feature `floats` or a later release.
//
// # Safety
// `validator` is from `tg_validator_init`. `layout` and what it points to are kept, and must not
// change or go while it is set. `target` points to `size` bytes, which must not go either, and which
// no callback changes.
tg_status tg_set_target(struct tg_validator *validator,
                        const struct tg_layout *layout,
                        void *target,
                        size_t size);

// Like `tg_set_target`, for a layout from `treegate compile --typed`. Each value goes to the `value`
// callback, and `work` is of the type that the header defines, which holds no values.
//
// Returns what `tg_set_target` does.
//
// # Safety
// As for `tg_set_target`.
tg_status tg_set_typed(struct tg_validator *validator,
                       const struct tg_layout *layout,
                       void *work,
                       size_t size);

// The whole seconds since 1970 began in UTC; 0 for null. A time without a zone is taken to be in
// UTC, and one without a date to be on the first day of 1970. Needs the feature `structs`.
//
// # Safety
// `time` is null or readable.
int64_t tg_unix_time(const struct tg_time *time);

// Compiles a DTD, an XML Schema, a RELAX NG grammar, a JSON Schema, CDDL, a Timbuk automaton or
// rules into `*image`, for `tg_image_free` to release. Needs the feature `alloc`, and aborts if the
// heap runs out.
//
// Returns `TG_OK`, with any first warning in `message`; `TG_BAD_SCHEMA` or `TG_LIMIT`, with the
// place and the cause in `message`; or `TG_BAD_ARGUMENT` for a location or a root that is not
// UTF-8. After a failure `*image` is empty. A message that is cut does not change the status.
//
// # Safety
// `schema` and what it points to are readable; so are `options`, unless null. `image` is writable.
// `message` is null or points to `capacity` writable bytes.
tg_status tg_compile(const struct tg_resource *schema,
                     const struct tg_compile_options *options,
                     struct tg_image *image,
                     char *message,
                     size_t capacity);

// As `tg_compile`, for the schema in the file at `path`, which is UTF-8. Its includes are read from
// disk, and URLs go through the catalogs of `XML_CATALOG_FILES` or the system's. Needs the feature
// `std`.
//
// Returns as `tg_compile` does, with `TG_BAD_SCHEMA` for a file that cannot be read, and
// `TG_BAD_ARGUMENT` if `options` has a `resolve`.
//
// # Safety
// `path` is a C string. The others are as for `tg_compile`.
tg_status tg_compile_path(const char *path,
                          const struct tg_compile_options *options,
                          struct tg_image *image,
                          char *message,
                          size_t capacity);

// Releases the bytes of an image from `tg_compile`, and empties it. Any other image is left as it
// is. Needs the feature `alloc`.
//
// Returns `TG_OK`.
//
// # Safety
// `image` is readable and writable. No validator and no copy of it is used afterwards.
tg_status tg_image_free(struct tg_image *image);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TREEGATE_H */
