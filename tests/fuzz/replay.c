/* Runs a fuzz target on the files that are named, without libFuzzer. */
#include "harness.h"

int main(int argc, char **argv)
{
    static uint8_t data[1 << 20];
    require(argc > 1, "at least one file");
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        require(file != NULL, argv[i]);
        size_t size = fread(data, 1, sizeof data, file);
        fclose(file);
        fprintf(stderr, "%s\n", argv[i]);
        LLVMFuzzerTestOneInput(data, size);
    }
    flint_cleanup();
    return 0;
}
