/* Saved states, and their bytes; snapshot.py has the same format. */
#include "instance.h"

enum {
    NUMBER_COUNT = 1 + PARAMETER_COUNT + INPUT_COUNT + STATE_COUNT,
    HEADER_SIZE = 16, /* magic, version, model, mode */
    CHECKSUM_SIZE = 4,
    SERIALIZED_SIZE = HEADER_SIZE + 8 * NUMBER_COUNT + CHECKSUM_SIZE
};

static RARE uint32_t checksum(const unsigned char *bytes, size_t size) { /* CRC-32 */
    uint32_t crc = 0xFFFFFFFFu;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1u ? 0xEDB88320u : 0u);
    }
    return ~crc;
}

/* Little-endian on every machine. */
static void put(unsigned char **cursor, uint64_t value, int size) {
    for (int i = 0; i < size; i++) *(*cursor)++ = (unsigned char)(value >> (8 * i));
}

static uint64_t take(const unsigned char **cursor, int size) {
    uint64_t value = 0;
    for (int i = 0; i < size; i++) value |= (uint64_t)*(*cursor)++ << (8 * i);
    return value;
}

static RARE void put_numbers(unsigned char **cursor, const double values[],
                             const Variable variables[], size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &values[variables[i].place], sizeof bits);
        put(cursor, bits, 8);
    }
}

static size_t count_in(uint64_t version, const Variable variables[], size_t count) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++) found += variables[i].since <= version;
    return found;
}

static RARE bool take_numbers(const Instance *self, const unsigned char **cursor, uint64_t version,
                              double values[], const Variable variables[], size_t count) {
    for (size_t i = 0; i < count; i++) {
        double *value = &values[variables[i].place];
        *value = variables[i].before;
        if (variables[i].since > version) continue;
        const uint64_t bits = take(cursor, 8);
        memcpy(value, &bits, sizeof bits);
        if (!within_bounds(self, &variables[i], *value)) return false;
    }
    return true;
}

static bool store(const Instance *self, const Snapshot *snapshot, void **saved) {
    if (!*saved) *saved = malloc(sizeof(Snapshot));
    if (!*saved) return refuse(self, "out of memory");
    *(Snapshot *)*saved = *snapshot;
    return true;
}

static bool save_state(Instance *self, const char *call, void **saved) {
    return given(self, call, saved) && refresh(self) && store(self, &self->now, saved);
}

static bool restore_state(Instance *self, const char *call, const Snapshot *saved) {
    if (!given(self, call, saved)) return false;
    const bool same = memcmp(&saved->parameters, &self->now.parameters, sizeof(Parameters)) == 0;
    if (!same || saved->mode != STEPPING) self->prepared_step = NAN;
    self->now = *saved;
    return true;
}

static bool free_state(const Instance *self, void **saved) {
    if (self && saved) {
        free(*saved);
        *saved = NULL;
    }
    return self != NULL;
}

static bool serialized_size(const Instance *self, const char *call, const void *saved,
                            size_t *size) {
    if (!given(self, call, saved && size)) return false;
    *size = SERIALIZED_SIZE;
    return true;
}

static bool serialize(const Instance *self, const char *call, const Snapshot *saved, void *bytes,
                      size_t size) {
    if (!given(self, call, saved && bytes)) return false;
    if (size < SERIALIZED_SIZE) return refuse(self, "%s needs %d bytes", call, SERIALIZED_SIZE);
    unsigned char *cursor = bytes;
    put(&cursor, STATE_MAGIC, 4);
    put(&cursor, STATE_VERSION, 4);
    put(&cursor, MODEL_ID, 4);
    put(&cursor, (uint64_t)saved->mode, 4);
    put_numbers(&cursor, &saved->time, &TIME_VARIABLE, 1);
    put_numbers(&cursor, saved->parameters.at, PARAMETERS, PARAMETER_COUNT);
    put_numbers(&cursor, saved->inputs.at, INPUTS, INPUT_COUNT);
    put_numbers(&cursor, saved->state.at, STATES, STATE_COUNT);
    put(&cursor, checksum(bytes, SERIALIZED_SIZE - CHECKSUM_SIZE), CHECKSUM_SIZE);
    return true;
}

static bool deserialize(Instance *self, const char *call, const void *bytes, size_t size,
                        void **saved) {
    static const char damaged[] = "the serialized state is damaged";
    if (!given(self, call, bytes && saved)) return false;
    if (size < HEADER_SIZE + CHECKSUM_SIZE) return refuse(self, damaged);
    const unsigned char *cursor = bytes, *tail = cursor + size - CHECKSUM_SIZE;
    if (take(&tail, CHECKSUM_SIZE) != checksum(cursor, size - CHECKSUM_SIZE))
        return refuse(self, damaged);

    const uint64_t magic = take(&cursor, 4), version = take(&cursor, 4);
    const uint64_t model = take(&cursor, 4), mode = take(&cursor, 4);
    if (magic != STATE_MAGIC || model != MODEL_ID) return refuse(self, FOREIGN_STATE_MESSAGE);
    if (version < 1 || version > STATE_VERSION)
        return refuse(self, "the serialized state has version %lu, not %u", (unsigned long)version,
                      STATE_VERSION);
    const size_t numbers = 1 + count_in(version, PARAMETERS, PARAMETER_COUNT) +
                           count_in(version, INPUTS, INPUT_COUNT) +
                           count_in(version, STATES, STATE_COUNT);
    if (size != HEADER_SIZE + 8 * numbers + CHECKSUM_SIZE || mode > TERMINATED)
        return refuse(self, damaged);

    Snapshot snapshot = {.mode = (Mode)mode};
    void *fresh = NULL; /* the standard does not promise that *saved is initialized */
    const bool whole =
        take_numbers(self, &cursor, version, &snapshot.time, &TIME_VARIABLE, 1) &&
        take_numbers(self, &cursor, version, snapshot.parameters.at, PARAMETERS, PARAMETER_COUNT) &&
        take_numbers(self, &cursor, version, snapshot.inputs.at, INPUTS, INPUT_COUNT) &&
        take_numbers(self, &cursor, version, snapshot.state.at, STATES, STATE_COUNT) &&
        (snapshot.mode < STEPPING || valid(self, &snapshot.parameters.named)) &&
        store(self, &snapshot, &fresh);
    if (whole) *saved = fresh;
    return whole;
}
