import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalogs', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Change',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField(auto_now_add=True)),
                ('summary', models.TextField()),
                ('before', models.JSONField(null=True)),
                ('undone', models.BooleanField(default=False)),
                ('catalog', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='changes', to='catalogs.catalog')),
                ('event', models.ForeignKey(on_delete=django.db.models.deletion.DO_NOTHING, related_name='changes', to='catalogs.event')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Shot',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('east_m', models.FloatField(verbose_name='east (m)')),
                ('north_m', models.FloatField(verbose_name='north (m)')),
                ('depth_m', models.FloatField(verbose_name='depth (m)')),
                ('catalog', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='shots', to='catalogs.catalog')),
                ('event', models.OneToOneField(on_delete=django.db.models.deletion.DO_NOTHING, related_name='shot', to='catalogs.event')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
    ]
