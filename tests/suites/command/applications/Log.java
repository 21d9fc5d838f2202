import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/** Log4j finds its plug-ins by scanning, and registers its loggers with the platform's MBean server. */
public class Log {
    public static void main(String[] args) throws Exception {
        Logger logger = LogManager.getLogger(Log.class);
        logger.debug("hidden");
        logger.warn("{} of {}", 2, "three");
        var pattern = new javax.management.ObjectName("org.apache.logging.log4j2:*");
        var server = java.lang.management.ManagementFactory.getPlatformMBeanServer();
        System.out.println(!server.queryNames(pattern, null).isEmpty());
    }
}
