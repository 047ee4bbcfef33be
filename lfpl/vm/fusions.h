/* Superinstructions: runs of opcodes that one dispatch executes. */
#define FUSIONS(X2, X3, X4, X5, X6) \
    X2(MOVE, CALL) \
    X3(LOAD2, ADD, JNZ)
