package java.lang.invoke;

/** Stands in for the JDK's door to HotSpot's archive of lambda classes, which nothing here uses. */
final class LambdaProxyClassArchive {
    private LambdaProxyClassArchive() {}
}
