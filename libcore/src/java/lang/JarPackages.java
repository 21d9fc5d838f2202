package java.lang;

import burin.vm.ClassPath;
import burin.vm.Loaders;
import burin.vm.Resources;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.Manifest;

/** The titles, versions and vendors of the program's packages, and whether they are sealed. */
final class JarPackages {
    private JarPackages() {}

    /** The package as its jar's manifest describes it, or null if it has no manifest that can be read. */
    static Package describe(String name, ClassLoader loader) {
        try {
            return ClassPath.exists() ? fromJar(name, loader) : fromNote(name, loader);
        } catch (IOException damaged) {
            return null;
        }
    }

    /** The jar is that of the first class that was defined in the package. */
    private static Package fromJar(String name, ClassLoader loader) throws IOException {
        for (Class<?> member : Loaders.packageMembers(loader)) {
            if (member.getPackageName().equals(name)) {
                ClassPath.Element jar = ClassPath.sourceOf(member);
                return jar == null ? null : describe(name, loader, jar.manifest(), jar.location);
            }
        }
        return null;
    }

    /** For each package of a jar, a shrunk image has a resource that says which of its manifests is that jar's. */
    private static Package fromNote(String name, ClassLoader loader) throws IOException {
        List<URL> notes = Resources.onClassPath("META-INF/burin/packages/" + name, 1);
        if (notes.isEmpty()) {
            return null;
        }
        try (InputStream note = notes.get(0).openStream()) {
            int index = Integer.parseInt(new String(note.readAllBytes(), StandardCharsets.US_ASCII));
            try (InputStream in = Resources.onClassPath("META-INF/MANIFEST.MF", index + 1).get(index).openStream()) {
                return describe(name, loader, new Manifest(in), null);
            }
        }
    }

    private static Package describe(String name, ClassLoader loader, Manifest manifest, URL jar) {
        if (manifest == null) {
            return null;
        }
        Attributes all = new Attributes(manifest.getMainAttributes());
        Attributes own = manifest.getAttributes(name.replace('.', '/') + "/");
        if (own != null) {
            all.putAll(own);
        }
        return new Package(name,
                all.getValue("Specification-Title"), all.getValue("Specification-Version"),
                all.getValue("Specification-Vendor"), all.getValue("Implementation-Title"),
                all.getValue("Implementation-Version"), all.getValue("Implementation-Vendor"),
                "true".equalsIgnoreCase(all.getValue("Sealed")) ? jar : null, loader);
    }
}
