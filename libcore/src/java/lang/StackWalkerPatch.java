package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import burin.vm.Frames;
import java.lang.StackWalker.Option;
import java.lang.StackWalker.StackFrame;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** A walk goes over a copy of the stack, taken when it starts. */
@Patch("java.lang.StackWalker")
final class StackWalkerPatch {
    @Shadow boolean retainClassRef;

    @Shadow
    native boolean hasOption(Option option);

    @Replace
    public <T> T walk(Function<? super Stream<StackFrame>, ? extends T> function) {
        Objects.requireNonNull(function);
        try (Frames frames = frames()) {
            return function.apply(StreamSupport.stream(frames, false));
        }
    }

    @Replace
    public void forEach(Consumer<? super StackFrame> action) {
        Objects.requireNonNull(action);
        try (Frames frames = frames()) {
            frames.forEachRemaining(action);
        }
    }

    @Replace
    public Class<?> getCallerClass() {
        if (!retainClassRef) {
            throw new UnsupportedOperationException("This stack walker does not have RETAIN_CLASS_REFERENCE access");
        }
        try (Frames frames = new Frames(true, false, false)) {
            frames.next();
            StackFrame caller = frames.next();
            if (caller == null) {
                throw new IllegalCallerException("no caller frame");
            }
            return caller.getDeclaringClass();
        }
    }

    private Frames frames() {
        boolean showsHidden = hasOption(Option.SHOW_HIDDEN_FRAMES);
        return new Frames(retainClassRef, showsHidden || hasOption(Option.SHOW_REFLECT_FRAMES), showsHidden);
    }
}
