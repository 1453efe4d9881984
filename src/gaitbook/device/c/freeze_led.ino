// Lights the built-in LED of an Arduino Nano 33 BLE during a freeze. Not tried on a board.
// For the Rev2 board, include <Arduino_BMI270_BMM150.h> instead.
#include <Arduino_LSM9DS1.h>

#include "gaitbook.h"

static gaitbook_detector detector;

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  // Strap the board to the thigh or ankle; for the lower back, use GAITBOOK_TRUNK.
  bool ready = IMU.begin() && gaitbook_init(&detector, (int)(IMU.accelerationSampleRate() + 0.5f), GAITBOOK_LEG);
  while (!ready) {  // Fast blinking: the sensor did not start.
    digitalWrite(LED_BUILTIN, millis() / 100 % 2 ? HIGH : LOW);
  }
}

void loop() {
  float x, y, z;
  if (IMU.accelerationAvailable() && IMU.readAcceleration(x, y, z) && gaitbook_push(&detector, x, y, z)) {
    digitalWrite(LED_BUILTIN, detector.frozen ? HIGH : LOW);
  }
}
