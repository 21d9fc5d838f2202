package sun.nio.ch;

import burin.net.Addresses;
import burin.net.Errors;
import burin.net.Sockets;
import burin.net.Sockets.Setting;
import burin.patch.Patch;
import burin.patch.Replace;
import java.io.FileDescriptor;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.NetworkInterface;

/** Multicast groups. A socket that joins one does so on the loopback and on the card at once. */
@Patch("sun.nio.ch.Net")
final class NetMulticastPatch {
    private static int setRule(FileDescriptor socket, byte[] group, byte[] sender, boolean isBlock, boolean holds)
            throws IOException {
        byte[] from = sender == null ? null : Addresses.of(sender, 0);
        return Errors.check(Sockets.setMembership(IOUtil.fdVal(socket), Addresses.of(group, 0), from, isBlock, holds));
    }

    /** Zero stands for no address. */
    private static byte[] bytesOf(int address) {
        return address == 0 ? null : Net.inet4FromInt(address).getAddress();
    }

    @Replace
    private static int joinOrDrop4(boolean joins, FileDescriptor socket, int group, int via, int sender) throws IOException {
        return setRule(socket, bytesOf(group), bytesOf(sender), false, joins);
    }

    @Replace
    private static int blockOrUnblock4(boolean blocks, FileDescriptor socket, int group, int via, int sender)
            throws IOException {
        return setRule(socket, bytesOf(group), bytesOf(sender), true, blocks);
    }

    @Replace
    private static int joinOrDrop6(boolean joins, FileDescriptor socket, byte[] group, int via, byte[] sender)
            throws IOException {
        return setRule(socket, group, sender, false, joins);
    }

    @Replace
    static int blockOrUnblock6(boolean blocks, FileDescriptor socket, byte[] group, int via, byte[] sender)
            throws IOException {
        return setRule(socket, group, sender, true, blocks);
    }

    @Replace
    static void setInterface6(FileDescriptor socket, int index) throws IOException {
        Errors.check(Sockets.setting(IOUtil.fdVal(socket), Setting.IP_MULTICAST_IF.ordinal(), true, index));
    }

    @Replace
    static int getInterface6(FileDescriptor socket) throws IOException {
        return Errors.check(Sockets.setting(IOUtil.fdVal(socket), Setting.IP_MULTICAST_IF.ordinal(), false, 0));
    }

    @Replace
    static void setInterface4(FileDescriptor socket, int address) throws IOException {
        NetworkInterface chosen = NetworkInterface.getByInetAddress(Net.inet4FromInt(address));
        setInterface6(socket, chosen == null ? 0 : chosen.getIndex());
    }

    @Replace
    static int getInterface4(FileDescriptor socket) throws IOException {
        NetworkInterface chosen = NetworkInterface.getByIndex(getInterface6(socket));
        Inet4Address address = chosen == null ? null : Net.anyInet4Address(chosen);
        return address == null ? 0 : Net.inet4AsInt(address);
    }
}
