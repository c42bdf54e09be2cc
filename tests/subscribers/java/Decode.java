import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.avro.Conversions;
import org.apache.avro.Schema;
import org.apache.avro.data.TimeConversions;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;

/** For each pair of a schema and an event: prints the event, and writes it again beside it. */
public class Decode {
  public static void main(String[] files) throws Exception {
    GenericData model = new GenericData();
    model.addLogicalTypeConversion(new Conversions.DecimalConversion());
    model.addLogicalTypeConversion(new TimeConversions.DateConversion());
    model.addLogicalTypeConversion(new TimeConversions.TimestampMicrosConversion());
    for (int i = 0; i < files.length; i += 2) {
      Schema schema = new Schema.Parser().parse(Path.of(files[i]).toFile());
      byte[] value = Files.readAllBytes(Path.of(files[i + 1]));
      GenericRecord event = new BinaryMessageDecoder<GenericRecord>(model, schema).decode(value);
      System.out.println(model.toString(event));
      try (var again = Files.newOutputStream(Path.of(files[i + 1] + ".again"))) {
        new BinaryMessageEncoder<GenericRecord>(model, schema).encode(event, again);
      }
    }
  }
}
