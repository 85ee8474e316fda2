/* A model's refusal as the text that its Python would give. Include it after model.h. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MESSAGE_SIZE 1024

typedef struct {
    char text[32];
} Number;

/* The fewest digits that read back exactly, as Python prints them. */
static Number number(double value) {
    Number n;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(n.text, sizeof n.text - 2, "%.*g", digits, isnan(value) ? fabs(value) : value);
        if (strtod(n.text, NULL) == value) break;
    }
    if (n.text[strspn(n.text, "-0123456789")] == '\0') strcat(n.text, ".0");
    return n;
}

/* In the format, %s is a text, %r an exact number, and the rest is printf's. */
static void fill_in(const PowershiftRefusal *refusal, char message[MESSAGE_SIZE]) {
    char conversion[16];
    int numbers = 0, texts = 0;
    message[0] = '\0';
    for (const char *next = refusal->format; *next; next++) {
        const size_t used = strlen(message), room = MESSAGE_SIZE - used;
        const int length = *next == '%' ? (int)strcspn(next + 1, "%srefg") + 2 : 1;
        snprintf(conversion, sizeof conversion, "%.*s", length, next);
        next += length - 1;
        if (length == 1 || *next == '%') snprintf(message + used, room, "%c", *next);
        else if (*next == 's') snprintf(message + used, room, "%s", refusal->texts[texts++]);
        else if (*next != 'r') snprintf(message + used, room, conversion, refusal->numbers[numbers++]);
        else {
            const Number n = number(refusal->numbers[numbers++]);
            snprintf(message + used, room, "%s", n.text);
        }
    }
}
