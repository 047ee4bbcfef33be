"""The virtual machine: IR to register bytecode, and the C extension that runs it."""
