"""Edit these, then copy the files to the board. README.md explains each."""

CUPS = "sparkfun"  # "sparkfun", "davis-6410", "inspeed-vortex", "nrg-40h", or (slope, offset)
CUPS_PIN = 15  # ESP32: 27

VANE = "sparkfun"  # "sparkfun", "potentiometer", or "" for none
VANE_PIN = 26  # ESP32: 34

RS485_TX_PIN = None  # Pico: 4, ESP32: 17. USB is always on.

WIFI_NAME = ""  # empty for no Wi-Fi
WIFI_PASSWORD = ""
BROKER = ""  # the IP address of the WindGuard computer
BROKER_PORT = 1883
BROKER_USER = ""
BROKER_PASSWORD = ""
TOPIC = "windguard-bridge/mast"  # a different one for each bridge
