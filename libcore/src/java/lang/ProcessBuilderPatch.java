package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.patch.Shadow;
import java.io.IOException;
import java.util.List;

/** There is no operating system to start a process. Libraries probe for tools so, and expect an {@code IOException}. */
@Patch("java.lang.ProcessBuilder")
final class ProcessBuilderPatch {
    @Shadow private List<String> command;

    @Replace
    private Process start(ProcessBuilder.Redirect[] redirects) throws IOException {
        String program = List.copyOf(command).get(0);
        throw new IOException("Cannot run program \"" + program + "\": burin does not support starting processes");
    }
}
