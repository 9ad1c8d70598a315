#pragma once

/* Takes the next byte from the host, and answers when it ends a request. */
void commands_take(char c);
