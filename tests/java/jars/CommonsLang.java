// jars: /usr/share/java/commons-lang3.jar

import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.lang3.ClassUtils;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.builder.EqualsBuilder;
import org.apache.commons.lang3.builder.HashCodeBuilder;
import org.apache.commons.lang3.builder.ToStringBuilder;
import org.apache.commons.lang3.builder.ToStringStyle;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.commons.lang3.math.Fraction;
import org.apache.commons.lang3.math.NumberUtils;
import org.apache.commons.lang3.reflect.ConstructorUtils;
import org.apache.commons.lang3.reflect.FieldUtils;
import org.apache.commons.lang3.reflect.MethodUtils;
import org.apache.commons.lang3.time.DurationFormatUtils;
import org.apache.commons.lang3.time.FastDateFormat;
import org.apache.commons.lang3.tuple.Pair;

/** Commons Lang: text, numbers, dates, and its builders and helpers that work by reflection. */
public class CommonsLang {
    public static class Account implements java.io.Serializable {
        private static final long serialVersionUID = 1;
        private String owner;
        private int[] history = {3, -1};

        public Account(String owner) {
            this.owner = owner;
        }

        public String greet(long times, String... names) {
            return owner + times + Arrays.toString(names);
        }
    }

    public static void main(String[] args) throws Exception {
        System.out.println(StringUtils.center(StringUtils.abbreviate("a rather long sentence", 12), 16, '*'));
        System.out.println(StringUtils.stripAccents("crème brûlée") + List.of(StringUtils.splitByCharacterTypeCamelCase("parseXML2Json")));
        System.out.println(Arrays.toString(ArrayUtils.insert(1, new long[] {1, 4}, 2, 3)));
        System.out.println(NumberUtils.createNumber("0x7fffffffffffffffff") + " " + Fraction.getFraction(0.375).pow(2));
        System.out.println(DurationFormatUtils.formatDurationWords(93_784_000L, true, true));
        TimeZone zone = TimeZone.getTimeZone("Asia/Kathmandu");
        System.out.println(FastDateFormat.getInstance("EEE d MMM yyyy HH:mm ZZ", zone, Locale.US).format(new Date(1_700_000_000_000L)));

        Account account = ConstructorUtils.invokeConstructor(Account.class, "Ada");
        Account copy = SerializationUtils.clone(account);
        System.out.println(ToStringBuilder.reflectionToString(copy, ToStringStyle.JSON_STYLE));
        System.out.println(EqualsBuilder.reflectionEquals(account, copy) + " " + HashCodeBuilder.reflectionHashCode(copy));
        FieldUtils.writeField(copy, "owner", "Grace", true);
        System.out.println(MethodUtils.invokeMethod(copy, "greet", 2, "x", "y"));
        System.out.println(ClassUtils.getAllInterfaces(Pair.of(1, 2).getClass()));
        System.out.println(ExceptionUtils.getRootCauseMessage(new RuntimeException(new IllegalStateException("deep"))));
    }
}
