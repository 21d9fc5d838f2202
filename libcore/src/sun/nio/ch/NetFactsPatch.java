package sun.nio.ch;

import burin.net.Addresses;
import burin.net.Sockets;
import burin.patch.Only;
import burin.patch.Patch;
import burin.patch.Replace;

/** Answers the JDK's questions about what the network stack can do. */
@Patch("sun.nio.ch.Net")
final class NetFactsPatch {
    @Replace
    private static boolean isIPv6Available0() {
        return Addresses.allowsIpv6();
    }

    @Replace
    private static boolean isReusePortAvailable0() {
        return true;
    }

    @Replace
    private static boolean shouldSetBothIPv4AndIPv6Options0() {
        return false;
    }

    @Replace
    private static boolean canIPv6SocketJoinIPv4Group0() {
        return true;
    }

    @Replace
    private static boolean canJoin6WithIPv4Group0() {
        return false;
    }

    @Replace
    private static boolean canUseIPv6OptionsWithIPv4LocalAddress0() {
        return true;
    }

    @Only({21, 25})
    @Replace
    private static boolean shouldShutdownWriteBeforeClose0() {
        return false;
    }

    @Replace
    private static int isExclusiveBindAvailable() {
        return -1;
    }

    @Replace
    static short pollinValue() {
        return Sockets.READ;
    }

    @Replace
    static short polloutValue() {
        return Sockets.WRITE;
    }

    @Replace
    static short pollconnValue() {
        return Sockets.WRITE;
    }

    @Replace
    static short pollerrValue() {
        return Sockets.ERROR;
    }

    @Replace
    static short pollhupValue() {
        return Sockets.HANG_UP;
    }

    @Replace
    static short pollnvalValue() {
        return Sockets.INVALID;
    }
}

/** There are no Unix domain sockets. */
@Patch("sun.nio.ch.UnixDomainSockets")
final class UnixDomainSocketsPatch {
    @Replace
    private static boolean init() {
        return false;
    }
}

/** The range of the ports that are given to sockets which ask for none. */
@Patch(value = "sun.net.PortConfig", initializer = Patch.Initializer.REPLACE)
final class PortConfigPatch {
    @Replace
    public static int getLower() {
        return 32768;
    }

    @Replace
    public static int getUpper() {
        return 60999;
    }
}
