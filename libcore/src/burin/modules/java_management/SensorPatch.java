package burin.modules.java_management;

import burin.patch.Patch;
import burin.patch.Shadow;
import java.lang.management.MemoryUsage;

/** Opens the object that counts how often a pool has crossed a threshold, and that sends the notification. */
@Patch("sun.management.Sensor")
final class SensorPatch {
    @Shadow
    public native boolean isOn();

    @Shadow
    public native void trigger(int increment, MemoryUsage usage);

    @Shadow
    public native void clear();
}
