package java.lang;

import burin.vm.Resources;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.Manifest;

/**
 * The titles, versions and vendors of the program's packages. For each package of a jar, the image has a resource
 * that says which of the manifests on the class path is that jar's.
 */
final class JarPackages {
    private JarPackages() {}

    /** The package as its jar's manifest describes it, or null if it has no manifest that can be read. */
    static Package describe(String name, ClassLoader loader) {
        List<URL> notes = Resources.onClassPath("META-INF/burin/packages/" + name);
        if (notes.isEmpty()) {
            return null;
        }
        Manifest manifest;
        try (InputStream note = notes.get(0).openStream()) {
            int index = Integer.parseInt(new String(note.readAllBytes(), StandardCharsets.US_ASCII));
            try (InputStream in = Resources.onClassPath("META-INF/MANIFEST.MF").get(index).openStream()) {
                manifest = new Manifest(in);
            }
        } catch (IOException damaged) {
            return null;
        }
        Attributes all = manifest.getMainAttributes();
        Attributes own = manifest.getAttributes(name.replace('.', '/') + "/");
        if (own != null) {
            all.putAll(own);
        }
        return new Package(name,
                all.getValue("Specification-Title"), all.getValue("Specification-Version"),
                all.getValue("Specification-Vendor"), all.getValue("Implementation-Title"),
                all.getValue("Implementation-Version"), all.getValue("Implementation-Vendor"), null, loader);
    }
}
