from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('datasets', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='recording',
            name='saved_at',
            field=models.DateTimeField(auto_now=True),
        ),
    ]
