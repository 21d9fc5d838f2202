package burin.board;

import java.util.ArrayList;
import java.util.List;

/** A node of the device tree: where a device's registers are, and which interrupt it raises. */
public final class Device {
    private static final int COLUMNS = 6;

    private final String compatible;
    private final long address;
    private final long size;
    private final int interrupt;
    private final boolean isEnabled;

    private Device(String compatible, int[] table, int row) {
        this.compatible = compatible;
        address = Machine.joined(table, row);
        size = Machine.joined(table, row + 2);
        interrupt = table[row + 4];
        isEnabled = table[row + 5] != 0;
    }

    /**
     * Lists devices of one kind, enabled or not.
     *
     * @param compatible one of the names in their {@code compatible} property, such as {@code "arm,pl031"}
     * @return those that have registers, in the order of the tree
     */
    public static List<Device> all(String compatible) {
        int[] table = Machine.devices(compatible);
        List<Device> devices = new ArrayList<>();
        for (int row = 0; row < table.length; row += COLUMNS) {
            devices.add(new Device(compatible, table, row));
        }
        return devices;
    }

    /**
     * Finds the first enabled device of one kind.
     *
     * @param compatible one of the names in its {@code compatible} property
     * @return the device
     * @throws MissingDeviceException if there is none
     */
    public static Device find(String compatible) {
        for (Device device : all(compatible)) {
            if (device.isEnabled) {
                return device;
            }
        }
        throw new MissingDeviceException("device that is compatible with " + compatible);
    }

    /**
     * The Pi's device that starts at {@code offset} among its peripherals. Linux's idea of what is enabled is ignored.
     */
    static Device ofPi(String compatible, int offset, String name) {
        for (Device device : all(compatible)) {
            if ((device.address & 0xff_ffff) == offset) {
                return device;
            }
        }
        throw new MissingDeviceException(name);
    }

    /** The same, for a device of which QEMU has no model. */
    static Device ofRealPi(String compatible, int offset, String name) {
        Device device = ofPi(compatible, offset, name);
        if (Machine.isEmulated()) {
            throw new MissingDeviceException(name + " in QEMU");
        }
        return device;
    }

    /** {@return the physical address of its first register} */
    public long address() {
        return address;
    }

    /** {@return whether the tree has it switched on} */
    public boolean isEnabled() {
        return isEnabled;
    }

    /** {@return its first block of registers} */
    public Mmio registers() {
        return Mmio.map(address, (int) Math.min(size, Integer.MAX_VALUE));
    }

    /**
     * {@return its first interrupt}
     *
     * @throws MissingDeviceException if it has none
     */
    public Interrupt interrupt() {
        if (interrupt < 0) {
            throw new MissingDeviceException("interrupt for " + this);
        }
        return Interrupt.of(interrupt);
    }

    @Override
    public String toString() {
        return compatible + " at 0x" + Long.toHexString(address);
    }
}
