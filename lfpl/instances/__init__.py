"""Which functions are used at which types. Every pass that needs closed types reads them here."""
