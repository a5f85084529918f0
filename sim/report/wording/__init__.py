"""Numbers, sheets and sentences, as the terminal, the pages and the plots all give them."""
