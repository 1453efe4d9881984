"""The streaming detector and the freeze-index SVM as C, for a microcontroller."""
