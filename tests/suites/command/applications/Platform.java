import java.beans.Expression;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.Arrays;
import javax.net.ssl.SSLContext;
import javax.security.auth.Subject;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamResult;
import javax.xml.transform.stream.StreamSource;

/** Parts of the JDK that define classes, read class files, or come from a module that the program does not name. */
public class Platform {
    static final String STYLE = """
        <s:stylesheet version='1.0' xmlns:s='http://www.w3.org/1999/XSL/Transform'>
          <s:template match='/'><b><s:value-of select='a/@name'/></b></s:template>
        </s:stylesheet>""";

    public static void main(String[] args) throws Exception {
        var transformer = TransformerFactory.newInstance().newTransformer(new StreamSource(new StringReader(STYLE)));
        var transformed = new StringWriter();
        transformer.transform(new StreamSource(new StringReader("<a name='x'/>")), new StreamResult(transformed));
        System.out.println(transformed);

        System.out.println(new Expression("four", "length", null).getValue());
        System.out.println(Arrays.toString("Az".getBytes(Charset.forName("IBM" + 500))));
        String[] suites = SSLContext.getDefault().createSSLEngine().getSupportedCipherSuites();
        System.out.println(Arrays.stream(suites).anyMatch(suite -> suite.contains("_ECDHE_")));

        var subject = new Subject();
        System.out.println(Subject.doAs(subject, (PrivilegedAction<Boolean>) () ->
                Subject.getSubject(AccessController.getContext()) == subject));
        System.out.println(Subject.getSubject(AccessController.getContext()));

        var runtime = FileSystems.getFileSystem(URI.create("jrt:/"));
        var map = runtime.getPath("/modules/java.base/java/util/Map.class");
        System.out.println(Arrays.hashCode(Files.readAllBytes(map)));
        try {
            new ProcessBuilder("no such program").start();
        } catch (IOException refusal) {
            System.out.println(refusal.getMessage().split(":")[0]);
        }
    }
}
