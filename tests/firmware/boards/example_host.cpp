// Stands in for the system around a package's example, on an emulated core. Printing takes as much
// stack as a small printf does, and appends its numbers to a log.
#include <stdarg.h>
#include <stdint.h>

static int32_t *next_entry;

static void record(int32_t value)
{
    volatile char buffer[600];
    buffer[0] = 0;
    *next_entry++ = value;
}

extern "C" int puts(const char *text)
{
    record(text[10] == 'p'); // "self-test passed"
    return 0;
}

extern "C" int printf(const char *format, ...)
{
    va_list numbers;
    va_start(numbers, format);
    record(va_arg(numbers, int));
    record(va_arg(numbers, int));
    va_end(numbers);
    return 0;
}

#ifdef SKETCH
static struct {
    void begin(int) {}
    operator bool() { return true; }
    void print(const char *) {}
    void print(int value) { record(value); }
    void println(int value) { record(value); }
    void println(const char *text) { puts(text); }
} Serial;
static void delay(int) {}
#ifdef ARDUINO_NRF52_ADAFRUIT
// The task runs at once, on the caller's stack. The test reads what it asked for from `loop_stack`.
typedef uint32_t StackType_t;
enum { pdPASS = 1 };
static int32_t task_bytes;
static void vTaskDelete(void *) {}
static int xTaskCreate(void (*task)(void *), const char *, uint16_t words, void *, int, void *)
{
    task_bytes = words * sizeof(StackType_t);
    if (next_entry) {
        task(0);
    }
    return pdPASS;
}
void setup();
extern "C" void loop_stack(int32_t *out)
{
    setup();
    *out = task_bytes;
}
#endif
#ifdef ESP32
#define SET_LOOP_TASK_STACK_SIZE(size) extern "C" void loop_stack(int32_t *out) { *out = size; }
#endif
#include SKETCH
#if defined(ARDUINO_NRF52_ADAFRUIT) && !defined(HAS_SERIAL)
#error "this core's Serial is in Adafruit_TinyUSB.h"
#endif
#else
extern "C" void ENTRY(void);
#endif

extern "C" void run_example(int32_t *log)
{
    next_entry = log;
    ENTRY();
}
