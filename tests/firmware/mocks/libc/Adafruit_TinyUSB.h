/* Stands in for the library that gives an Adafruit nRF52 its Serial. */
#define HAS_SERIAL
