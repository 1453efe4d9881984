/* replay MODEL RATE SITE: reads samples as three floats each from standard input, and prints each verdict. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "gaitbook.h"
#include "gaitbook_svm.h"

static gaitbook_detector detector;
static gaitbook_svm svm;

int main(int count, char **arguments) {
    float g[3];
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
#endif
    if (count != 4 || !gaitbook_init(&detector, atoi(arguments[2]), (gaitbook_site)atoi(arguments[3]))) return 2;
    gaitbook_svm_init(&svm);
    while (fread(g, sizeof g, 1, stdin) == 1) {
        if (strcmp(arguments[1], "svm") == 0) {
            if (gaitbook_svm_push(&svm, g[0], g[1], g[2])) printf("%f %d 0\n", svm.margin, svm.frozen);
        } else if (gaitbook_push(&detector, g[0], g[1], g[2])) {
            printf("%f %d %d\n", detector.probability, detector.frozen, (int)detector.activity);
        }
    }
    return 0;
}
