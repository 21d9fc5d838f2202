import java.io.StringReader;
import java.util.*;
import java.util.logging.*;
import java.util.random.RandomGeneratorFactory;
import javax.xml.stream.*;

public class OtherModules {
    public static void main(String[] args) throws Exception {
        Logger logger = Logger.getLogger("test");
        logger.setUseParentHandlers(false);
        logger.addHandler(new StreamHandler() {
            @Override
            public void publish(LogRecord record) {
                System.out.println(record.getLevel().getLocalizedName() + " " + record.getSourceMethodName() + " "
                        + record.getMessage());
            }
        });
        logger.fine("hidden");
        logger.warning("shown");

        System.out.println(java.sql.Date.valueOf("2024-02-29").toLocalDate().getDayOfWeek());
        System.out.println(new java.awt.Rectangle(1, 2, 3, 4).contains(2, 3));
        XMLStreamReader xml = XMLInputFactory.newInstance().createXMLStreamReader(new StringReader("<a b='c'>d</a>"));
        xml.nextTag();
        System.out.println(xml.getAttributeValue(0) + xml.getElementText());
        System.out.println(RandomGeneratorFactory.of("Xoroshiro128PlusPlus").create(1).nextLong());
        System.out.println(String.format(Locale.GERMANY, "%,.1f", 1234.5) + " "
                + String.format(Locale.US, "%,.1f", 1234.5));

        for (Class<?> type : List.of(int[].class, Logger.class, java.sql.Date.class,
                Class.forName("sun.misc.Unsafe"))) {
            Module module = type.getModule();
            System.out.println(module + " " + (module.getLayer() == ModuleLayer.boot()) + " "
                    + module.isOpen(type.getPackageName()));
        }
        System.out.println(Object.class.getModule().isExported("jdk.internal.misc") + " "
                + OtherModules.class.getModule().isNamed());
    }
}
