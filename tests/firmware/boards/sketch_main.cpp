// Replaces the Arduino core's main, so that simavr stops once a sketch's setup has printed.
#include <Arduino.h>
#include <avr/sleep.h>

int main()
{
    init();
    setup();
    Serial.flush();
    cli();
    sleep_mode();
}
