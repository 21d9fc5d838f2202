// release: 25
// keep:
// stdin: "a line\n"
import module java.base;

static final ScopedValue<String> USER = ScopedValue.newInstance();

int calls;

class Checked {
    final int value;

    Checked(int value) {
        if (value < 0) {
            throw new IllegalArgumentException("before super");
        }
        this.value = value;
        super();
    }
}

String user() {
    calls++;
    return USER.orElse("nobody");
}

/** An instance main method in a compact source file, with scoped values and the rest of Java 25's language. */
void main() throws InterruptedException {
    IO.println(IO.readln("? ") + " " + new Checked(3).value);
    ScopedValue.where(USER, "outer").run(() -> {
        IO.println(user() + " " + ScopedValue.where(USER, "inner").call(this::user) + " " + user());
    });
    Thread other = Thread.startVirtualThread(() -> ScopedValue.where(USER, "other").run(() -> IO.println(user())));
    other.join();
    IO.println(user() + " " + calls);
    IO.println(Stream.of(1, 2, 3, 4, 5).gather(Gatherers.windowSliding(3)).map(_ -> "w").toList());
    IO.println(switch ((Object) 5L) {
        case Integer _, Long _ -> "whole";
        default -> "other";
    });
}
