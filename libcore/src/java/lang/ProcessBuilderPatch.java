package java.lang;

import burin.patch.Patch;
import burin.patch.Replace;
import burin.vm.Unsupported;

/** There is no operating system to start a process. */
@Patch("java.lang.ProcessBuilder")
final class ProcessBuilderPatch {
    @Replace
    private Process start(ProcessBuilder.Redirect[] redirects) {
        throw Unsupported.feature("starting processes");
    }
}
